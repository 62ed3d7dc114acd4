#include "experiment/moments/moment_errors.hpp"

#include <cmath>

#include "experiment/moments/reference_moments.hpp"
#include "numerics/symmetric.hpp"
#include "parallel/scheduler.hpp"
#include "parallel/threads.hpp"
#include "scores/divergence.hpp"

namespace dasim {
namespace {

// Each block's value is the square root linearized about the overall mean square, so that the
// blocks average to the overall score.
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
  if (!one.method->traits.ensemble || one.settings.text("sampling") != "random") return;
  const auto k = static_cast<double>(one.settings.count("members"));
  const double v = reference.covariance(0);
  errors.exact_mean = std::sqrt(v / k);
  errors.exact_covariance = std::sqrt((reference.fourth - v * v * (k - 3) / (k - 1)) / k);
}

void measure(const Case& one, const Prior& prior, std::uint64_t repeat, std::size_t steps,
             const ReferenceMoments& reference, MomentErrors& errors) {
  const Scenario& scenario = *one.scenario;
  const std::size_t n = prior.mean.n_elem;
  const bool samples = !sample_size_key(*one.method, one.settings).empty();
  const std::size_t draws = samples ? propagation_of(scenario).count("draws") : 1;
  const Covariance noise = one.noise();
  Dynamics dynamics(*scenario.forecast.model, noise);
  const double size = arma::norm(reference.covariance, "fro");
  arma::mat squares(draws, 2);
  for (std::size_t draw = 0; draw < draws; ++draw) {
    const auto method =
        make_method(*one.method, one.settings,
                    scenario.problem(dynamics, {scenario.seed, (draw << 40U) + repeat}));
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
  errors.mean[0] = root_mean_square(squares.col(0));
  errors.covariance[0] = root_mean_square(squares.col(1));
  errors.model_runs =
      static_cast<double>(dynamics.steps_taken()) / static_cast<double>(draws * steps);
  if (std::isnan(reference.fourth)) return;
  if (!samples) errors.exact_mean = errors.mean[0].value;
  if (!samples) errors.exact_covariance = errors.covariance[0].value;
  add_closed_forms(one, reference, errors);
}

// The results of one repeat of the given cases, which share a scenario.
MomentResults run_repeat(const Plan& plan, const std::vector<std::size_t>& cases,
                         std::uint64_t repeat, const RunControl& control) {
  const Scenario& scenario = *plan.cases[cases[0]].scenario;
  const arma::uvec steps = propagation_of(scenario).counts("steps");
  const std::vector<MomentErrors> blank(steps.n_elem, {{BlockedScore{}}, {BlockedScore{}}});
  MomentResults results{.cases = std::vector(cases.size(), blank)};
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
    MomentErrors& errors = results.cases[task / steps.n_elem][time];
    try {
      if (!failure.empty()) throw Divergence(failure);
      measure(plan.cases[i], start.prior, repeat, steps(time), references[time], errors);
    } catch (const Divergence& divergence) {
      errors.failure = divergence.what();
    }
    control.count_cycles(1);
  });
  return results;
}

void merge_repeat(const MomentErrors& one, std::size_t repeat, MomentErrors& all) {
  all.mean[repeat] = one.mean[0];
  all.covariance[repeat] = one.covariance[0];
  if (all.failure.empty()) all.failure = one.failure;
  if (!one.failure.empty()) return;
  all.exact_mean = one.exact_mean;
  all.exact_covariance = one.exact_covariance;
  all.model_runs = one.model_runs;
}

}  // namespace

MomentResults blank_moments(const Plan& plan) {
  MomentResults results;
  for (const Case& one : plan.cases) {
    const std::vector<BlockedScore> runs(one.scenario->repeats);
    results.cases.emplace_back(one.scenario->cycles, MomentErrors{runs, runs});
  }
  return results;
}

MomentResults run_moments(const Plan& plan, const RunControl& control) {
  std::vector<std::pair<std::vector<std::size_t>, std::size_t>> repeats;
  for (const std::vector<std::size_t>& cases : plan.cases_by_scenario()) {
    for (std::size_t repeat = 0; repeat < plan.cases[cases[0]].scenario->repeats; ++repeat) {
      repeats.emplace_back(cases, repeat);
    }
  }
  const Batch batch{.name = "moments", .count = repeats.size(), .cycles = [&](std::size_t i) {
                      return repeats[i].first.size() *
                             plan.cases[repeats[i].first[0]].scenario->cycles;
                    }};
  // One reference at a time, because each may take all threads and much memory.
  RunControl in_turn = control;
  in_turn.threads = 1;
  const std::vector<MomentResults> parts = run_batch(batch, in_turn, [&](Task& task) {
    return run_repeat(plan, repeats[task.number()].first, repeats[task.number()].second, control);
  });
  MomentResults results = blank_moments(plan);
  results.spectrum = parts[0].spectrum;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto& [cases, repeat] = repeats[i];
    for (std::size_t k = 0; k < cases.size(); ++k) {
      for (std::size_t time = 0; time < parts[i].cases[k].size(); ++time) {
        merge_repeat(parts[i].cases[k][time], repeat, results.cases[cases[k]][time]);
      }
    }
  }
  return results;
}

}  // namespace dasim
