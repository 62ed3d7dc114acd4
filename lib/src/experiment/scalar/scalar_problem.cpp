#include "experiment/scalar/scalar_problem.hpp"

#include <algorithm>
#include <cmath>

#include "scores/divergence.hpp"

namespace dasim {
namespace {

// Lagrange's cubic through four values at -1, 0, 1 and 2.
double cubic_through(const double* y, double t) {
  return ((t - 1) * (t - 2) * (3 * (t + 1) * y[1] - t * y[0]) +
          t * (t + 1) * ((t - 1) * y[3] - 3 * (t - 2) * y[2])) /
         6;
}

}  // namespace

ScalarProblem::ScalarProblem(const Scenario& scenario, std::size_t most_trials)
    : prior_{scenario.prior.covariance.variances()(0), trials_of(scenario).real("skewness")},
      error_variance_(scenario.observations.instruments.error.variances()(0)) {
  const RandomSource random{scenario.seed};
  const std::size_t trials = std::min(most_trials, trials_of(scenario).count("trials"));
  Random stream = random.stream(Purpose::truth_start);
  truths_ = prior_.draw(trials, stream);
  innovations_ = truths_ + std::sqrt(error_variance_) *
                               random.stream(Purpose::observation_error).normal(trials);
}

arma::vec ScalarProblem::bayes_estimates() const {
  const BayesEstimator bayes(prior_, error_variance_);
  return responses([&](double v) { return bayes.given(v).mean; }, innovations_);
}

arma::vec ScalarProblem::ensemble_estimates(const Case& one) const {
  const Scenario& scenario = *one.scenario;
  const RandomSource random{scenario.seed};
  Dynamics dynamics(*scenario.forecast.model, scenario.forecast.noise);
  const Instruments& instruments = scenario.observations.instruments;
  const auto method =
      make_method(*one.method, one.settings, {&dynamics, instruments.traits(), random});
  const auto network = instruments.whole_network();

  const std::size_t trials = truths_.n_elem;
  const std::size_t draws = trials_of(scenario).has("draws")
                                ? std::min(trials_of(scenario).count("draws"), trials)
                                : trials;
  arma::vec estimates(trials);
  for (std::size_t draw = 0; draw < draws; ++draw) {
    Random stream = random.stream(Purpose::initial_ensemble, draw);
    const Prior ensemble{.members = prior_.draw(one.settings.count("members"), stream).t()};
    const auto analysis_mean = [&](double innovation) {
      method->start(ensemble);
      method->analyze({.number = draw + 1, .last = true}, {network, {innovation}});
      require_finite(method->estimate(), "analysis");
      return method->estimate().mean(0);
    };
    const arma::span served(draw * trials / draws, ((draw + 1) * trials / draws) - 1);
    estimates(served) = responses(analysis_mean, innovations_(served));
  }
  return estimates;
}

// An estimator is smooth over distances below the observation error's standard deviation. For many
// trials it is therefore evaluated on a grid with a quarter of that spacing, and interpolated.
arma::vec ScalarProblem::responses(const std::function<double(double)>& estimator,
                                   const arma::vec& innovations) const {
  const double step = std::sqrt(error_variance_) / 4;
  const double first = innovations.min() - step;
  const auto nodes = static_cast<std::size_t>((innovations.max() - first) / step) + 4;
  arma::vec values = innovations;
  if (values.n_elem < 10 * nodes) return values.transform(estimator);
  arma::vec grid = first + step * arma::regspace(0, static_cast<double>(nodes) - 1);
  grid.transform(estimator);
  return values.transform([&](double v) {
    const double place = (v - first) / step;
    const double cell = std::max(1.0, std::floor(place));
    return cubic_through(&grid(static_cast<std::size_t>(cell) - 1), place - cell);
  });
}

}  // namespace dasim
