#include "experiment/cycling/loop.hpp"

#include <chrono>
#include <utility>

#include "experiment/cycling/scorekeeper.hpp"
#include "experiment/feed.hpp"
#include "experiment/start.hpp"
#include "parallel/threads.hpp"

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
    scores.add_innovation(arrival, innovation);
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

// One case on one truth.
class CyclingLoop {
 public:
  CyclingLoop(const Case& one, std::uint64_t repeat, const OutputRequest& request,
              const RunObservers& observers)
      : scenario_(one.scenario.get()),
        observers_(&observers),
        random_{scenario_->seed, repeat},
        noise_(one.noise()),
        dynamics_(*scenario_->forecast.model, noise_,
                  observers.task != nullptr ? observers.task->stepper(*scenario_->forecast.model)
                                            : nullptr),
        method_(make_method(*one.method, one.settings, problem(request))),
        scores_(one, request, random_, method_->smooths(), observers.on_cycle) {}

  RunResult run() && {
    try {
      feed_ = start(*scenario_, random_, *method_);
      result_.setup_seconds = std::exchange(watch_, {}).wall_seconds();
      run_cycles();
    } catch (const Divergence& divergence) {
      result_.failure = {feed_ ? result_.cycles + 1 : 0, divergence.what()};
      count_progress(scenario_->cycles - result_.cycles);
    }
    scores_.finish(result_);
    book_time();
    return std::move(result_);
  }

 private:
  Problem problem(const OutputRequest& request) {
    Problem problem = scenario_->problem(dynamics_, random_);
    problem.wants_likelihood = request.scores.log_likelihood;
    problem.network_of = [this](std::size_t cycle) { return feed_->network_of(cycle); };
    return problem;
  }

  void run_cycles() {
    Task* task = observers_->task;
    const Task::State state = [this](Archive& archive) { return persist(archive); };
    if (task != nullptr) task->restore(state);
    count_progress(result_.cycles);
    while (result_.cycles < scenario_->cycles) {
      const Arrival& arrival = feed_->next();
      run_cycle(arrival, *method_, scores_);
      ++result_.cycles;
      result_.observations_used += arrival.observations.values.n_elem;
      result_.observations_missing += arrival.missing;
      steps_ += arrival.cycle.steps;
      count_progress(1);
      if (task != nullptr && !arrival.cycle.last) task->offer_checkpoint(state);
    }
    if (steps_ > 0) {
      result_.model_runs =
          static_cast<double>(dynamics_.steps_taken()) / static_cast<double>(steps_);
    }
  }

  bool persist(Archive& archive) {
    bool whole = true;
    Record::transfer(archive, [&](Record& record) {
      if (observers_->observer_state) {
        record.custom("traces", [&](Archive& part) { whole = observers_->observer_state(part); });
      }
      if (whole) record.custom("method", [&](Archive& part) { whole = method_->persist(part); });
      if (!whole) return;
      book_time();
      std::size_t steps_taken = dynamics_.steps_taken();
      record("feed", *feed_)("scores", scores_)("result", result_);
      record("steps", steps_)("steps_taken", steps_taken);
      dynamics_.count_steps(steps_taken - dynamics_.steps_taken());
    });
    return whole;
  }

  void book_time() {
    const Stopwatch stretch = std::exchange(watch_, {});
    result_.cpu_seconds += stretch.cpu_seconds();
    result_.wall_seconds += stretch.wall_seconds();
  }

  void count_progress(std::size_t cycles) const {
    if (observers_->cycles_done != nullptr) *observers_->cycles_done += cycles;
  }

  const Scenario* scenario_;
  const RunObservers* observers_;
  RandomSource random_;
  Covariance noise_;
  Dynamics dynamics_;
  std::unique_ptr<Method> method_;
  Scorekeeper scores_;
  std::unique_ptr<Feed> feed_;
  RunResult result_;
  std::size_t steps_ = 0;
  Stopwatch watch_;
};

}  // namespace

RunResult run_case(const Case& one, std::uint64_t repeat, const OutputRequest& request,
                   const RunObservers& observers) {
  return CyclingLoop(one, repeat, request, observers).run();
}

}  // namespace dasim
