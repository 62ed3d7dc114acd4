#include "experiment/cycling/loop.hpp"

#include <fmt/format.h>
#include <chrono>
#include <utility>

#include "experiment/cycling/scorekeeper.hpp"
#include "experiment/feed.hpp"
#include "experiment/start.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

Assimilation run_cycle(const Arrival& arrival, Feed& feed, Method& method, Scorekeeper& scores,
                       const RunObservers& observers) {
  method.forecast(arrival.cycle);
  require_finite(method.estimate(), "forecast");
  scores.add_forecast(arrival, method.estimate());
  scores.add_correlations(method);
  if (arrival.cycle.last && observers.on_last_forecast) {
    observers.on_last_forecast(arrival, method.estimate());
  }

  Assimilation done = feed.assimilate(arrival, method);
  scores.add_fits(done.fits);
  if (done.innovation) scores.add_innovation(arrival, *done.innovation);
  scores.add_minimization(done.minimization);
  require_finite(method.estimate(), "analysis");
  scores.add_analysis(arrival, method.estimate());

  for (Estimate& smoothed : method.take_smoothed(arrival.cycle.last)) {
    require_finite(smoothed, "smoother");
    scores.add_smoothed(std::move(smoothed));
  }
  return done;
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
      : case_(&one),
        scenario_(one.scenario.get()),
        on_files_(scenario_->own && scenario_->own->stays_in_files(one)),
        observers_(&observers),
        random_{scenario_->seed, repeat},
        noise_(one.noise()),
        dynamics_(*scenario_->forecast.model, noise_,
                  observers.task != nullptr ? observers.task->stepper(*scenario_->forecast.model)
                                            : nullptr),
        method_(on_files_ ? scenario_->own->method_on_files(one, problem(request), *observers.task)
                          : make_method(*one.method, one.settings, problem(request))),
        scores_(one, request, random_, method_->smooths(), observers.on_cycle) {}

  RunResult run() && {
    try {
      start();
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

  void start() {
    Start origin{{.time = scenario_->prior.time}};
    if (!scenario_->own || !scenario_->own->has_ensemble()) {
      origin = start_of(*scenario_, random_);
    } else if (!on_files_) {
      origin = start_from_files(
          *scenario_, case_->method->traits.ensemble ? case_->settings.count("members") : 0,
          random_);
    }
    method_->start(origin.prior);
    feed_ = scenario_->own && !scenario_->observations.is_twin()
                ? scenario_->own->feed(*case_)
                : make_feed(*scenario_, std::move(origin.truth), random_);
  }

  void book(Assimilation done) {
    constexpr std::size_t most_warnings = 3;
    ++result_.cycles;
    result_.observations_used += done.used;
    result_.observations_missing += done.missing;
    if (result_.cycles > scenario_->burn_in) add_by_height(done.fits, result_.heights);
    if (done.snapshot) result_.snapshot = std::move(*done.snapshot);
    for (const std::string& warning : done.warnings) {
      const auto is_same = [&](const std::string& earlier) { return earlier.ends_with(warning); };
      if (result_.warnings.size() == most_warnings ||
          std::ranges::any_of(result_.warnings, is_same)) {
        continue;
      }
      result_.warnings.push_back(fmt::format("cycle {}: {}", result_.cycles, warning));
    }
  }

  void run_cycles() {
    Task* task = observers_->task;
    const Task::State state = [this](Archive& archive) { return persist(archive); };
    if (task != nullptr) task->restore(state);
    count_progress(result_.cycles);
    while (result_.cycles < scenario_->cycles) {
      const Arrival& arrival = feed_->next();
      book(run_cycle(arrival, *feed_, *method_, scores_, *observers_));
      steps_ += arrival.cycle.steps;
      count_progress(1);
      // Files of earlier cycles are soon removed, so each cycle needs its checkpoint.
      if (task != nullptr && !arrival.cycle.last) task->offer_checkpoint(state, on_files_);
      if (arrival.cycle.last && observers_->on_end) observers_->on_end(*method_, arrival.time);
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

  const Case* case_;
  const Scenario* scenario_;
  bool on_files_;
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
