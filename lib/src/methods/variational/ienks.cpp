#include <cmath>

#include "core/limits.hpp"
#include "core/options/conditions.hpp"
#include "methods/registry.hpp"
#include "methods/variational/ensemble_window.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// Bocquet and Sakov (2014), in its transform variant: Gauss-Newton steps on
//   J(w) = (N - 1) w'w / 2 + sum_i |R_i^(-1/2) (y_i - h_i(M_i(mean + A w)))|^2 / 2.
// The slopes are regressed from the members mean + A (w + T), where T makes their spread that of
// the present posterior. The model is taken to be perfect.
class Ienks final : public EnsembleWindowMethod {
 public:
  Ienks(const Settings& settings, const Problem& problem)
      : EnsembleWindowMethod(settings, problem),
        tolerance_(settings.real("tolerance")),
        most_iterations_(settings.count("iterations")) {
    require_eigenproblem(settings, "members", settings.count("members"));
    require_room(settings, "members", 4 * std::pow(settings.count("members"), 2));
  }

 private:
  std::optional<Minimization> solve(Window& window) override {
    const Sample prior(window.start);
    const double freedom = prior.degrees_of_freedom();
    arma::vec w(prior.size(), arma::fill::zeros);
    arma::mat transform = arma::eye(prior.size(), prior.size());
    arma::mat inverse = transform;
    Minimization log;
    while (true) {
      const Predictions predicted(window);
      const arma::mat y = predicted.deviations * inverse;
      const arma::vec gradient = freedom * w - y.t() * predicted.innovations;
      const double value =
          ((freedom * arma::dot(w, w)) + arma::dot(predicted.innovations, predicted.innovations)) /
          2;
      log.iterates.push_back({log.iterates.size() + 1, value, arma::norm(gradient)});
      log.converged = log.gradient_ratio() <= tolerance_;

      const Eigensystem system(y.t() * y / freedom);
      const arma::vec curvatures = 1 + arma::clamp(system.values, 0, arma::datum::inf);
      w -= system.with_values(1 / curvatures) * gradient / freedom;
      transform = system.with_values(1 / arma::sqrt(curvatures));
      if (log.converged || log.iterates.size() == most_iterations_) break;
      inverse = system.with_values(arma::sqrt(curvatures));
      rerun_with(window, prior, transform.each_col() + w);
    }
    transform *= inflation();
    if (const arma::mat turn = rotation(window); !turn.is_empty()) transform *= turn;
    rerun_with(window, prior, transform.each_col() + w);
    return log;
  }

  void rerun_with(Window& window, const Sample& prior, const arma::mat& weights) {
    window.start = prior.deviations * weights;
    window.start.each_col() += prior.mean;
    rerun(window);
  }

  double tolerance_;
  std::size_t most_iterations_;
};

}  // namespace

MethodEntry ienks_method() {
  const Options own = {
      {.key = "tolerance",
       .help = "the minimization has converged when its gradient has shrunk by this factor",
       .fallback = 1e-3,
       .range = between(1e-15, 1)},
      {.key = "iterations",
       .type = Type::integer,
       .help = "Gauss-Newton steps at most, each with a run of the ensemble",
       .fallback = 20,
       .range = between(1, 1e6)},
      noise_variance_option(never_without("a method that allows for model error"))};
  return {.name = "ienks",
          .summary = "Iterative ensemble Kalman smoother (Bocquet and Sakov 2014)",
          .options = EnsembleWindowMethod::options() + own,
          .make = construct_method<Ienks>,
          .starter = {{"window", {2}}, {"shift", {1}}},
          .traits = {.ensemble = true, .window = true}};
}

}  // namespace dasim
