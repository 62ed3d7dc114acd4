#include "experiment/moments.hpp"

#include <cmath>

#include "core/threads.hpp"
#include "experiment/divergence.hpp"
#include "experiment/reference_moments.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// Blocks to first order about the whole, so that they average to it.
BlockedScore root_mean_square(const arma::vec& squares) {
  const double root = std::sqrt(arma::mean(squares));
  BlockedScore score{root};
  const arma::uword blocks = std::min<arma::uword>(squares.n_elem, 20);
  for (arma::uword b = 0; b < blocks && blocks > 1; ++b) {
    const double square = arma::mean(
        squares.subvec(b * squares.n_elem / blocks, ((b + 1) * squares.n_elem / blocks) - 1));
    score.blocks.push_back(root > 0 ? (root + square / root) / 2 : 0);
  }
  return score;
}

// An error at the level of rounding is reported as none, so that every machine reports the same.
double beyond_rounding(double error, double scale) { return error > 1e-12 * scale ? error : 0; }

// King et al. (2020), section 3.3: the errors of the mean and variance of k independent members.
void add_closed_forms(const Case& one, const ReferenceMoments& reference, MomentErrors& errors) {
  if (!one.settings.has("members") || one.settings.text("sampling") != "random") return;
  const auto k = static_cast<double>(one.settings.count("members"));
  const double v = reference.covariance(0);
  errors.exact_mean = std::sqrt(v / k);
  errors.exact_covariance = std::sqrt((reference.fourth - v * v * (k - 3) / (k - 1)) / k);
}

void measure(const Case& one, const Prior& prior, std::uint64_t repeat, std::size_t steps,
             const ReferenceMoments& reference, MomentErrors& errors) {
  const Scenario& scenario = *one.scenario;
  const std::size_t n = prior.mean.n_elem;
  const bool samples = one.settings.has("members") || one.settings.has("initial_members");
  const std::size_t draws = samples ? scenario.propagation.count("draws") : 1;
  const Covariance noise = one.noise();
  Dynamics dynamics(*scenario.forecast.model, noise);
  const double size = arma::norm(reference.covariance, "fro");
  arma::mat squares(draws, 2);
  for (std::size_t draw = 0; draw < draws; ++draw) {
    const auto method = one.method->make(
        one.settings, scenario.problem(dynamics, {scenario.seed, (draw << 40U) + repeat}));
    method->start(prior);
    method->forecast({1, prior.time, steps});
    require_finite(method->estimate(), "forecast");
    const arma::mat covariance = method->covariance_with(arma::regspace<arma::uvec>(0, n - 1));
    const double mean_error = arma::norm(method->estimate().mean - reference.mean) / std::sqrt(n);
    squares(draw, 0) =
        std::pow(beyond_rounding(mean_error, arma::abs(reference.mean).max() + std::sqrt(size)), 2);
    squares(draw, 1) =
        covariance.is_empty()
            ? no_value
            : std::pow(beyond_rounding(arma::norm(covariance - reference.covariance, "fro"), size),
                       2);
  }
  errors.mean[repeat] = root_mean_square(squares.col(0));
  errors.covariance[repeat] = root_mean_square(squares.col(1));
  errors.model_runs =
      static_cast<double>(dynamics.steps_taken()) / static_cast<double>(draws * steps);
  if (std::isnan(reference.fourth)) return;
  if (!samples) errors.exact_mean = errors.mean[repeat].value;
  if (!samples) errors.exact_covariance = errors.covariance[repeat].value;
  add_closed_forms(one, reference, errors);
}

// One reference at a time, because each may take all threads and much memory.
void run_repeat(const Experiment& experiment, const std::vector<std::size_t>& cases,
                std::uint64_t repeat, const RunControl& control, MomentResults& results) {
  const Scenario& scenario = *experiment.cases[cases[0]].scenario;
  const arma::uvec steps = scenario.propagation.counts("steps");
  Start start;
  std::vector<ReferenceMoments> references;
  std::string failure;
  try {
    start = start_of(scenario, {scenario.seed, repeat});
    references = reference_moments(scenario, start, {scenario.seed, repeat});
    if (cases[0] == 0 && repeat == 0) {
      results.spectrum = arma::reverse(Eigensystem(start.prior.covariance_matrix()).values);
    }
  } catch (const Divergence& divergence) {
    failure = divergence.what();
  }
  parallel_for(cases.size() * steps.n_elem, control.threads, [&](std::size_t task) {
    const std::size_t i = cases[task / steps.n_elem];
    const std::size_t time = task % steps.n_elem;
    MomentErrors& errors = results.cases[i][time];
    try {
      if (!failure.empty()) throw Divergence(failure);
      measure(experiment.cases[i], start.prior, repeat, steps(time), references[time], errors);
    } catch (const Divergence& divergence) {
      if (errors.failure.empty()) errors.failure = divergence.what();
    }
    if (control.cycles_done != nullptr) ++*control.cycles_done;
  });
}

}  // namespace

MomentResults blank_moments(const Experiment& experiment) {
  MomentResults results;
  for (const Case& one : experiment.cases) {
    const std::vector<BlockedScore> runs(one.scenario->repeats);
    results.cases.emplace_back(one.scenario->cycles, MomentErrors{runs, runs});
  }
  return results;
}

MomentResults run_moments(const Experiment& experiment, const RunControl& control) {
  MomentResults results = blank_moments(experiment);
  for (const auto& [scenario, cases] : experiment.cases_by_scenario()) {
    for (std::size_t repeat = 0; repeat < scenario->repeats; ++repeat) {
      run_repeat(experiment, cases, repeat, control, results);
    }
  }
  return results;
}

}  // namespace dasim
