#include "experiment/cycling.hpp"

#include <chrono>
#include <utility>

#include "core/threads.hpp"
#include "experiment/feed.hpp"
#include "experiment/scorekeeper.hpp"
#include "experiment/start.hpp"

namespace dasim {
namespace {

void run_cycle(const Arrival& arrival, Method& method, Scorekeeper& scores) {
  method.forecast(arrival.cycle);
  require_finite(method.estimate(), "forecast");
  scores.add_forecast(arrival, method.estimate());
  scores.add_correlations(method);

  if (arrival.observations.values.is_empty()) {
    scores.add_minimization(method.pass(arrival.cycle));
  } else {
    Innovation innovation = method.analyze(arrival.cycle, arrival.observations);
    scores.add_innovation(innovation, arrival.observations.network->error);
    scores.add_minimization(std::move(innovation.minimization));
  }
  require_finite(method.estimate(), "analysis");
  scores.add_analysis(arrival, method.estimate());

  for (Estimate& smoothed : method.take_smoothed(arrival.cycle.last)) {
    require_finite(smoothed, "smoother");
    scores.add_smoothed(std::move(smoothed));
  }
}

std::unique_ptr<Feed> start(const Scenario& scenario, const RandomSource& random, Method& method) {
  Start origin = start_of(scenario, random);
  method.start(origin.prior);
  return make_feed(scenario, std::move(origin.truth), random);
}

class Stopwatch {
 public:
  [[nodiscard]] double cpu_seconds() const { return thread_cpu_seconds() - cpu_start_; }
  [[nodiscard]] double wall_seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start_).count();
  }

 private:
  double cpu_start_ = thread_cpu_seconds();
  std::chrono::steady_clock::time_point wall_start_ = std::chrono::steady_clock::now();
};

}  // namespace

RunResult run_case(const Case& one, std::uint64_t repeat, const OutputRequest& request,
                   const RunObservers& observers) {
  const Scenario& scenario = *one.scenario;
  const RandomSource random{scenario.seed, repeat};
  const Covariance noise = one.noise();
  Dynamics dynamics(*scenario.forecast.model, noise);
  Problem problem = scenario.problem(dynamics, random);
  problem.wants_likelihood = request.log_likelihood;
  const auto method = one.method->make(one.settings, problem);
  Scorekeeper scores(scenario, request, random, method->smooths(), observers.on_cycle);

  RunResult result;
  Stopwatch watch;
  std::size_t cycle = 0;
  std::size_t steps = 0;
  try {
    const std::unique_ptr<Feed> feed = start(scenario, random, *method);
    result.setup_seconds = std::exchange(watch, {}).wall_seconds();
    for (cycle = 1; cycle <= scenario.cycles; ++cycle) {
      const Arrival& arrival = feed->next();
      run_cycle(arrival, *method, scores);
      result.cycles = cycle;
      result.observations_used += arrival.observations.values.n_elem;
      result.observations_missing += arrival.missing;
      steps += arrival.cycle.steps;
      if (observers.cycles_done != nullptr) ++*observers.cycles_done;
    }
    if (steps > 0) {
      result.model_runs = static_cast<double>(dynamics.steps_taken()) / static_cast<double>(steps);
    }
  } catch (const Divergence& divergence) {
    result.failure = {cycle, divergence.what()};
    if (observers.cycles_done != nullptr) *observers.cycles_done += scenario.cycles - result.cycles;
  }
  scores.finish(result);
  result.cpu_seconds = watch.cpu_seconds();
  result.wall_seconds = watch.wall_seconds();
  return result;
}

}  // namespace dasim
