#include <cmath>
#include <numbers>

#include "core/record.hpp"
#include "core/registry.hpp"
#include "methods/ensemble/square_root_analysis.hpp"
#include "methods/inflation.hpp"
#include "methods/kalman/gain.hpp"
#include "methods/quadrature/square_roots.hpp"
#include "methods/registry.hpp"
#include "methods/requirements.hpp"
#include "numerics/large_sample.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// The differences of a function along the columns of a root (King et al. 2020, eqs. 4.2, 4.3, 4.7).
struct Quadrature {
  arma::vec mean;  // Eq. 3.30.
  arma::mat a;
  arma::mat b;  // Empty in the first-order filter.
};

enum class Scheme : std::uint8_t { one_sided, centred, second_order };
enum class RootForm : std::uint8_t { svd, projection, literal, untruncated };

struct Variant {
  Scheme scheme;
  RootForm root;
  std::size_t rank;
};

// The assumed Gaussian reduced filter, which keeps a mean and a root S of m columns, P = S S'.
// Singular vectors are taken with each field in units of its scale.
class Agr final : public Method {
 public:
  Agr(const Settings& settings, const Problem& problem, const Variant& variant)
      : problem_(problem),
        second_order_(variant.scheme == Scheme::second_order),
        centred_(variant.scheme != Scheme::one_sided),
        rank_(std::min(variant.rank, problem.dynamics->model().size())),
        initial_members_(settings.has("initial_members") ? settings.count("initial_members") : 0),
        step_(settings.real("step")),
        epsilon_(settings.real("epsilon")),
        root_form_(variant.root),
        inflation_(settings),
        analysis_(settings, problem),
        scales_(variable_scales(problem.dynamics->model())) {
    require_room_for_states(settings, "rank", problem, 2 * rank_);
    require_room_for_states(settings, "initial_members", problem, initial_members_);
  }

  void start(const Prior& prior) override {
    Random random = problem_.random.stream(Purpose::initial_ensemble);
    state_.mean = prior.mean;
    if (initial_members_ == 0) {
      state_.deviations = prior.leading_modes(rank_, random);
    } else {
      const arma::mat sample = prior.draw(initial_members_, problem_.random);
      state_.deviations = sample_modes(sample, arma::mean(sample, 1), scales_, rank_, 1);
    }
    refresh_estimate();
  }

  // Noise enters after every step, so a noisy model needs new differences for each.
  void forecast(const Cycle& cycle) override {
    const Dynamics& dynamics = *problem_.dynamics;
    if (dynamics.is_noisy()) {
      for (std::size_t step = 0; step < cycle.steps; ++step) {
        propagate(dynamics.single_step(cycle, step));
        add_noise();
      }
    } else if (cycle.steps > 0) {
      propagate(cycle);
    }
    refresh_estimate();
  }

  // Eqs. 4.5 and 4.6. The curvature of a nonlinear operator acts as further observation error.
  Innovation analyze(const Cycle& /*cycle*/, const Observations& observations) override {
    const Network& network = *observations.network;
    state_.deviations *= inflation_.prior;
    const Quadrature predicted =
        differences([&](const arma::mat& points) { return network.observe->apply(points); });
    Innovation innovation{observations.values - predicted.mean,
                          arma::sum(arma::square(predicted.a), 1)};
    Covariance error = network.error;
    if (second_order_ && !problem_.networks.linear) {
      const arma::mat curvature = predicted.b * predicted.b.t() / 2;
      if (!curvature.is_finite()) throw Divergence("the predicted observations overflowed");
      innovation.variance += curvature.diag();
      error = Covariance::full(error.dense() + curvature);
      if (!error.is_definite()) {
        throw Divergence("the operator's curvature swamps the observation errors");
      }
    }
    if (problem_.wants_likelihood) {
      innovation.log_likelihood = InnovationCovariance(predicted.a * predicted.a.t(), error)
                                      .log_likelihood(innovation.mean);
    }
    const arma::mat prior_root = epsilon_ > 0 ? state_.deviations : arma::mat();
    analysis_.apply(state_, predicted.a, 1, innovation.mean, error, observations.network);
    if (epsilon_ > 0) state_.deviations += epsilon_ * prior_root;
    state_.deviations *= inflation_.posterior;
    refresh_estimate();
    return innovation;
  }

  bool persist(Archive& archive) override {
    Record::transfer(archive, [&](Record& record) { record("state", state_); });
    return true;
  }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const override {
    return state_.deviations * state_.deviations.rows(variables).t();
  }

 private:
  template <typename Function>
  [[nodiscard]] Quadrature differences(const Function& f) const {
    const arma::mat& s = state_.deviations;
    const arma::uword m = s.n_cols;
    arma::mat points(s.n_rows, 1 + (centred_ ? 2 * m : m), arma::fill::none);
    points.col(0) = state_.mean;
    for (arma::uword j = 0; j < m; ++j) {
      points.col(1 + j) = state_.mean + step_ * s.col(j);
      if (centred_) points.col(1 + m + j) = state_.mean - step_ * s.col(j);
    }
    arma::mat images = f(std::move(points));
    Quadrature result{images.col(0), {}, {}};
    images.each_col() -= result.mean;
    if (!centred_) return {result.mean, images.tail_cols(m) / step_, {}};
    result.a = (images.cols(1, m) - images.tail_cols(m)) / (2 * step_);
    if (!second_order_) return result;
    result.b = (images.cols(1, m) + images.tail_cols(m)) / (step_ * step_);
    result.mean += arma::sum(result.b, 1) / 2;
    return result;
  }

  // A truncated prior of equal variances has no singular vectors of its own, and rounding would
  // choose them.
  [[nodiscard]] bool has_equal_modes() const {
    const arma::mat& root = state_.deviations;
    if (root.n_cols != rank_ || rank_ < 2 || rank_ >= root.n_rows) return false;
    const double square = arma::accu(arma::square(root.col(0)));
    return std::abs(arma::accu(arma::square(root.col(1))) - square) <= 1e-12 * square &&
           arma::abs(root.t() * root - square * arma::eye(rank_, rank_)).max() <= 1e-12 * square;
  }

  // The differences depend on which root of P they follow; its singular vectors are the paper's.
  void propagate(const Cycle& leg) {
    state_.deviations.each_col() /= scales_;
    if (!has_equal_modes()) state_.deviations = leading_columns(state_.deviations, rank_);
    state_.deviations.each_col() %= scales_;
    Quadrature q = differences([&](arma::mat points) {
      problem_.dynamics->advance(points, leg);
      return points;
    });
    state_.mean = q.mean;
    state_.deviations = second_order_ ? merged(std::move(q.a), std::move(q.b)) : std::move(q.a);
  }

  [[nodiscard]] arma::mat merged(arma::mat a, arma::mat b) const {
    if (root_form_ == RootForm::untruncated) return arma::join_rows(a, b / std::numbers::sqrt2);
    // At full rank the last two forms do not depend on units, and are accurate in each row's own.
    arma::vec scales = scales_;
    if (root_form_ != RootForm::svd && rank_ == a.n_rows) {
      scales = arma::sqrt(arma::sum(arma::square(a), 1)).eval().replace(0, 1);
    }
    a.each_col() /= scales;
    b.each_col() /= scales;
    if (root_form_ == RootForm::svd) {
      a = leading_columns(arma::join_rows(a, b / std::numbers::sqrt2), rank_);
    }
    if (root_form_ == RootForm::projection) a = projected_root(a, b);
    if (root_form_ == RootForm::literal) a = literal_root(a, b);
    a.each_col() %= scales;
    return a;
  }

  // Adds the part of Q that lies in the span of the root, which at full rank is all of it.
  void add_noise() {
    if (const std::size_t n = scales_.n_elem; state_.deviations.n_cols >= n) {
      const arma::mat noise = problem_.dynamics->noise().colour(arma::eye(n, n));
      state_.deviations = square_root_of(arma::join_rows(state_.deviations, noise));
      return;
    }
    arma::mat basis;
    arma::mat triangle;
    if (!state_.deviations.is_finite() ||
        !arma::qr_econ(basis, triangle, arma::mat(state_.deviations.each_col() / scales_))) {
      throw Divergence("the forecast overflowed");
    }
    const arma::mat noise = problem_.dynamics->noise().colour(basis.each_col() / scales_);
    state_.deviations = basis * symmetric_root(triangle * triangle.t() + noise.t() * noise);
    state_.deviations.each_col() %= scales_;
  }

  void refresh_estimate() {
    estimate_ = {state_.mean, arma::sum(arma::square(state_.deviations), 1)};
  }

  Problem problem_;
  bool second_order_;
  bool centred_;
  std::size_t rank_;
  std::size_t initial_members_;
  double step_;
  double epsilon_;
  RootForm root_form_;
  Inflation inflation_;
  SquareRootAnalysis analysis_;
  arma::vec scales_;
  Sample state_;  // Its deviations are the root.
  Estimate estimate_;
};

Options quadrature_options() {
  const Options own = {
      {.key = "step",
       .help = "the step d of the differences, in standard deviations; sqrt(3) "
               "makes the mean of a quartic exact",
       .fallback = 1.0,
       .range = above(0)},
      {.key = "epsilon",
       .help = "adds this much of the prior root to the analysis root",
       .fallback = 0.0,
       .range = at_least(0)},
      {.key = "initial_members",
       .type = Type::integer,
       .help = "take the first root from a sample of this size, not from the prior itself",
       .range = between(2, 1e7)}};
  return own + Inflation::options() + taper_options();
}

Option rank_option() {
  return {.key = "rank",
          .type = Type::integer,
          .help = "columns m of the root, at most the state's size",
          .fallback = 20,
          .range = between(1, 1e5)};
}

Option root_option() {
  return {.key = "square_root",
          .type = Type::text,
          .help =
              "how first and second differences are fitted into m columns; "
              "untruncated keeps all 2 m until the next forecast",
          .fallback = "svd",
          .choices = {"svd", "projection", "literal", "untruncated"}};
}

std::unique_ptr<Method> make_agr2(const Settings& settings, const Problem& problem) {
  return std::make_unique<Agr>(
      settings, problem,
      Variant{Scheme::second_order, chosen<RootForm>(settings, root_option()),
              settings.count("rank")});
}

std::unique_ptr<Method> make_agr1(const Settings& settings, const Problem& problem) {
  const Scheme scheme =
      settings.text("differences") == "centred" ? Scheme::centred : Scheme::one_sided;
  return std::make_unique<Agr>(settings, problem,
                               Variant{scheme, RootForm::svd, settings.count("rank")});
}

std::unique_ptr<Method> make_cdf(const Settings& settings, const Problem& problem) {
  const Model& model = problem.dynamics->model();
  return std::make_unique<Agr>(settings, problem,
                               Variant{Scheme::second_order, RootForm::svd, model.size()});
}

}  // namespace

MethodEntry agr2_method() {
  return {.name = "agr2",
          .summary =
              "Assumed Gaussian reduced filter of second order, with 2 m + 1 model runs (King et "
              "al. 2020)",
          .options = Options{rank_option(), root_option()} + quadrature_options(),
          .make = make_agr2,
          .starter = {{"rank", {40}}},
          .traits = {.sample_key = "initial_members", .localizes = true}};
}

MethodEntry agr1_method() {
  const Option scheme = {.key = "differences",
                         .type = Type::text,
                         .help = "centred ones take 2 m + 1 model runs, one-sided ones m + 1",
                         .fallback = "centred",
                         .choices = {"centred", "one-sided"}};
  return {
      .name = "agr1",
      .summary = "The same of first order: a reduced-rank extended Kalman filter without a tangent",
      .options = Options{rank_option(), scheme} + quadrature_options(),
      .make = make_agr1,
      .starter = {{"rank", {40}}},
      .traits = {.sample_key = "initial_members", .localizes = true}};
}

MethodEntry cdf_method() {
  return {.name = "cdf",
          .summary = "Central difference filter: agr2 at full rank (Ito and Xiong 2000)",
          .options = quadrature_options(),
          .make = make_cdf,
          .traits = {.sample_key = "initial_members", .localizes = true, .full_covariance = true}};
}

}  // namespace dasim
