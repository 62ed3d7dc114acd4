#include "methods/variational/verification.hpp"

#include <algorithm>
#include <functional>

#include "methods/variational/cost.hpp"
#include "numerics/statistics.hpp"

namespace dasim {
namespace {

constexpr double rounding_limit = 1e-12;
constexpr double least_order = 1.9;

ModelCheck agreement(const char* name, double difference, double limit = rounding_limit) {
  return {name, "relative difference", difference, limit, false};
}

ModelCheck absent(const char* name) { return {name, "", no_value, no_value, false}; }

double relative_difference(const arma::mat& a, const arma::mat& b) {
  const double difference = arma::norm(a - b, "fro");
  return difference == 0 ? 0 : difference / arma::norm(b, "fro");
}

// The Taylor test: the power of h in |f(h) - f(0) - h slope|, measured just before this remainder
// sinks into rounding errors. A right slope gives 2 or more and a wrong one 1. A linear f leaves no
// remainder, which counts as an infinite power.
ModelCheck convergence(const char* name, const std::function<arma::vec(double)>& f,
                       const arma::vec& slope) {
  const arma::vec origin = f(0);
  const auto remainder = [&](int halvings) {
    const double h = std::ldexp(1, -halvings);
    return arma::norm(f(h) - origin - h * slope);
  };
  const double rounding = arma::datum::eps * (arma::norm(origin) + arma::norm(slope));
  const double floor =
      1000 * std::max({arma::datum::eps * arma::norm(origin), remainder(44), remainder(45)});
  double previous = remainder(4);
  double order = previous <= 1e5 * rounding ? arma::datum::inf : no_value;
  for (int halvings = 5; halvings < 44 && order != arma::datum::inf && !(previous <= floor);
       ++halvings) {
    const double next = remainder(halvings);
    if (std::isfinite(previous)) order = std::log2(previous / next);
    previous = next;
  }
  return {name, "order of the remainder", order, least_order, true};
}

// The adjoint test <M d, s> = <d, M's>. The sensitivity s leans towards M d, so that the product
// cannot be small by chance.
ModelCheck transposition(const char* name, const arma::vec& direction, const arma::vec& image,
                         const arma::vec& units, Random& random,
                         const std::function<arma::vec(arma::vec)>& adjoint) {
  const arma::vec sensitivity =
      (2 * arma::normalise(image / units) + arma::normalise(random.normal(image.n_elem))) / units;
  return agreement(
      name, relative_difference(direction.t() * adjoint(sensitivity), image.t() * sensitivity));
}

class Verifier {
 public:
  Verifier(const Model& model, arma::vec state, double time, std::size_t steps)
      : model_(&model),
        state_(std::move(state)),
        scales_(variable_scales(model)),
        direction_(scales_ % random_.normal(model.size())),
        cycle_{1, time, steps} {}

  void check_steps(std::vector<ModelCheck>& checks) const {
    const arma::mat neighbour = state_ + 1e-3 * direction_;
    const arma::mat alone = advanced(state_);
    const arma::mat together = advanced(arma::join_rows(neighbour, state_));
    checks.push_back(agreement("a second run repeats the first",
                               relative_difference(advanced(state_), alone), 0));
    checks.push_back(
        agreement("a state ignores those beside it", relative_difference(together.col(1), alone)));
    arma::mat stepped = state_;
    for (std::size_t step = 0; step < cycle_.steps; ++step) {
      model_->advance(stepped, cycle_.start_time + (static_cast<double>(step) * model_->dt()), 1);
    }
    checks.push_back(
        agreement("single steps add up to the run", relative_difference(stepped, alone), 1e-9));
  }

  void check_model_derivatives(std::vector<ModelCheck>& checks) {
    arma::vec end = state_;
    arma::mat record(model_->record_size(), cycle_.steps);
    model_->advance_recording(end, record, cycle_.start_time);
    checks.push_back(
        agreement("the recorded run is the run", relative_difference(end, advanced(state_)), 1e-9));
    if (!model_->has_tangent()) {
      checks.insert(checks.end(), {absent("model tangent"), absent("model adjoint")});
      return;
    }
    arma::vec image = direction_;
    model_->advance_tangent(record, image, cycle_.start_time);
    checks.push_back(convergence(
        "model tangent",
        [&](double h) -> arma::vec { return advanced(state_ + h * direction_) / scales_; },
        image / scales_));
    checks.push_back(
        !model_->has_adjoint()
            ? absent("model adjoint")
            : transposition("model adjoint", direction_, image, scales_, random_, [&](arma::vec s) {
                model_->advance_adjoint(record, s, cycle_.start_time);
                return s;
              }));
  }

  void check_operator(const Network& network, std::vector<ModelCheck>& checks) {
    const ObservationOperator& h = *network.observe;
    if (!h.has_derivatives()) {
      checks.insert(checks.end(), {absent("operator tangent"), absent("operator adjoint")});
      return;
    }
    const arma::vec units = arma::sqrt(network.error.variances());
    const arma::vec image = h.tangent(state_, direction_);
    checks.push_back(convergence(
        "operator tangent",
        [&](double step) -> arma::vec { return h.apply(state_ + step * direction_) / units; },
        image / units));
    checks.push_back(transposition("operator adjoint", direction_, image, units, random_,
                                   [&](const arma::vec& s) { return h.adjoint(state_, s); }));
  }

  // Checks the cost's gradient on two observation times, with misfits of the size of their errors.
  ModelCheck check_gradient(const std::shared_ptr<const Network>& network) {
    if (!model_->has_adjoint() || !network->observe->has_derivatives()) {
      return absent("cost gradient");
    }
    const Covariance no_noise;
    Dynamics dynamics(*model_, no_noise);
    Window window{state_, {}};
    arma::mat end = state_;
    for (Cycle cycle = cycle_; cycle.number <= 2;
         cycle = {cycle.number + 1, dynamics.time_at(cycle, cycle.steps), cycle.steps}) {
      dynamics.advance(end, cycle);
      window.legs.push_back(
          {cycle,
           {network, network->observe->apply(end) +
                         network->error.colour(random_.normal(network->error.size()))}});
    }
    Background background(Settings({}, Background::options()), {&dynamics});
    background.start({});
    ModelTrajectory trajectory(window, background, {&dynamics, &dynamics, false, 5e8});
    WindowCost cost(window, trajectory);
    arma::vec gradient(state_.n_elem, arma::fill::value(no_value));
    cost.evaluate(arma::zeros(state_.n_elem), gradient);
    const arma::vec along = arma::normalise(gradient) + arma::normalise(direction_ / scales_) / 2;
    const arma::vec slope = gradient.t() * along;
    return convergence(
        "cost gradient", [&](double h) { return arma::vec{cost.evaluate(h * along, gradient)}; },
        slope);
  }

 private:
  [[nodiscard]] arma::mat advanced(arma::mat states) const {
    model_->advance(states, cycle_.start_time, cycle_.steps);
    return states;
  }

  const Model* model_;
  Random random_ = RandomSource{}.stream(Purpose::initial_ensemble);
  arma::vec state_;
  arma::vec scales_;
  arma::vec direction_;
  Cycle cycle_;
};

}  // namespace

std::vector<ModelCheck> verify_model(const Model& model,
                                     const std::shared_ptr<const Network>& network,
                                     const arma::vec& state, double time, std::size_t steps) {
  Verifier verifier(model, state, time, steps);
  std::vector<ModelCheck> checks;
  verifier.check_steps(checks);
  verifier.check_model_derivatives(checks);
  verifier.check_operator(*network, checks);
  checks.push_back(verifier.check_gradient(network));
  return checks;
}

}  // namespace dasim
