#include "core/record.hpp"
#include "core/registry.hpp"
#include "methods/inflation.hpp"
#include "methods/localizer.hpp"
#include "methods/registry.hpp"
#include "methods/sigma_point/point_groups.hpp"
#include "methods/sigma_point/unscented.hpp"
#include "methods/transform/local_analysis.hpp"

namespace dasim {
namespace {

enum class Signs : std::uint8_t { same, alternating, random, inherited };

Option signs_option() {
  return {.key = "signs",
          .type = Type::text,
          .help =
              "which side of each point's mean a global state takes: the same at all points, "
              "alternating, random, or the side that it was on before",
          .fallback = "same",
          .choices = {"same", "alternating", "random", "inherited"}};
}

// Sung (2020). Each point keeps the mean and covariance of its own L variables. The sigma points of
// all points are assembled into 2 L + 1 global states, which the model advances.
class Lutkf final : public Method {
 public:
  Lutkf(const Settings& settings, const Problem& problem)
      : problem_(problem),
        groups_(problem.dynamics->model()),
        transform_(settings, std::max<std::size_t>(groups_.size(), 1)),
        localizer_(settings, problem),
        inflation_(settings),
        redraw_(settings.flag("redraw")),
        signs_(chosen<Signs>(settings, signs_option())) {
    localizer_.require_uncorrelated_errors(settings, problem);
    if (groups_.size() == 0) {
      settings.refuse("name", "is lutkf, which needs equally many variables at every point");
    }
    if (!transform_.keeps_positive()) {
      settings.refuse("beta",
                      "is too small for lutkf: beta + alpha^2 kappa / L must not be negative");
    }
  }

  void start(const Prior& prior) override {
    step_noise_ = groups_.band_of(problem_.dynamics->noise());
    set_moments(prior.mean, groups_.band_of(prior.covariance));
  }

  // Eqs. 24 and 26.
  void forecast(const Cycle& cycle) override {
    draw_points(cycle);
    problem_.dynamics->advance(points_, cycle);
    transform_.rooted_moments(points_, state_.mean, state_.deviations);
    unseen_noise_ = static_cast<double>(cycle.steps);
    set_moments(state_.mean, groups_.band_of_root(state_.deviations) + unseen_noise_ * step_noise_);
    if (redraw_) {
      draw_points(cycle);
      transform_.rooted_moments(points_, state_.mean, state_.deviations);
      unseen_noise_ = 0;
    }
    estimate_.members = &points_;
  }

  // Eqs. 18 to 21 and 27, with R divided by the taper. In the span of the weighted deviations this
  // is the LETKF's analysis. Noise that the points never saw passes through unreduced.
  Innovation analyze(const Cycle& /*cycle*/, const Observations& observations) override {
    estimate_ = {};  // Freed now, because memory use peaks in the analysis.
    band_.reset();
    if (localizer_.active() && localizer_.turn_to(observations.network)) {
      weights_ = localizer_.state_weights();
    }
    if (inflation_.prior != 1) {
      points_ += (inflation_.prior - 1) * (points_.each_col() - state_.mean);
      state_.deviations *= inflation_.prior;
    }
    const Network& network = *observations.network;
    // Each matrix is freed as soon as it has been used, to keep the peak of memory low.
    arma::mat images = network.observe->apply(std::exchange(points_, {}));
    Innovation innovation;
    arma::mat predicted;
    transform_.rooted_moments(std::exchange(images, {}), innovation.mean, predicted);
    innovation.mean = observations.values - innovation.mean;
    innovation.variance = arma::sum(arma::square(predicted), 1);

    if (localizer_.active()) {
      const LocalAnalysis local(std::exchange(predicted, {}), innovation.mean,
                                1 / arma::sqrt(network.error.variances()));
      local.apply(state_, weights_);
    } else {
      EnsembleSpace(
          {network.error.whiten(std::move(predicted)), network.error.whiten(innovation.mean)})
          .apply_square_root(state_);
    }
    const double noise = unseen_noise_ * inflation_.prior * inflation_.prior;
    set_moments(state_.mean, inflation_.posterior * inflation_.posterior *
                                 (groups_.band_of_root(state_.deviations) + noise * step_noise_));
    return innovation;
  }

  bool persist(Archive& archive) override {
    Record::transfer(archive, [&](Record& record) {
      record("estimate", estimate_)("band", band_)("state", state_);
    });
    return true;
  }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }

  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const override {
    arma::mat columns = state_.deviations * state_.deviations.rows(variables).t();
    for (arma::uword k = 0; k < variables.n_elem; ++k) {
      columns(variables(k), k) = estimate_.variance(variables(k));
    }
    return columns;
  }

 private:
  void set_moments(const arma::vec& mean, arma::mat band) {
    band_ = std::move(band);
    estimate_ = {mean, groups_.diagonal_of(band_), nullptr, false};
  }

  // A root's columns may have either sign. The choice leaves each point's own covariance unchanged,
  // but it matters because the model and h couple the points.
  void draw_points(const Cycle& cycle) {
    arma::mat root = groups_.cholesky_of(band_);
    const arma::uword l = groups_.size();
    if (signs_ == Signs::alternating) {
      groups_.flip(root, [](auto, auto, auto point) { return point % 2 == 0 ? 1 : -1; });
    } else if (signs_ == Signs::random) {
      Random random = problem_.random.stream(Purpose::sigma_signs, cycle.number);
      groups_.flip(root, [&](auto, auto, auto) { return random.uniform() - 0.5; });
    } else if (signs_ == Signs::inherited && !state_.deviations.is_empty()) {
      const arma::mat& d = state_.deviations;
      groups_.flip(root, [&](auto i, auto k, auto) { return d(i, k) - d(i, l + k); });
    }
    points_ = transform_.points(estimate_.mean, root);
  }

  Problem problem_;
  PointGroups groups_;
  UnscentedTransform transform_;
  Localizer localizer_;
  Inflation inflation_;
  bool redraw_;
  Signs signs_;

  arma::mat step_noise_;     // The noise covariance of one step, as a band.
  double unseen_noise_ = 0;  // Steps of noise that are in band_ but not in the sigma points.
  arma::mat band_;
  arma::mat points_;
  Sample state_;  // Its deviations are a root of the points' covariance.
  BlockWeights weights_;
  Estimate estimate_;
};

}  // namespace

MethodEntry lutkf_method() {
  const Options readings = {
      {.key = "redraw",
       .type = Type::flag,
       .help = "draw new points from the prior, so that the model noise counts in the gain",
       .fallback = false},
      signs_option()};
  return {
      .name = "lutkf",
      .summary =
          "Local unscented transform filter: 2 L + 1 states for L variables per point (Sung 2020)",
      .options = UnscentedTransform::options() + readings + Inflation::options() + taper_options(),
      .make = construct_method<Lutkf>,
      .starter = {{"localization", {0.55}}, {"noise_variance", {0.05}}},
      .traits = {.localizes = true}};
}

}  // namespace dasim
