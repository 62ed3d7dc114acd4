#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <vector>

#include "experiment/divergence.hpp"
#include "experiment/experiment.hpp"
#include "experiment/schedule/task.hpp"
#include "experiment/scores.hpp"

namespace dasim {

/// The regression check holds the scores of this many leading cycles tightly. Under ln |x| a
/// filter can amplify rounding tenfold in every cycle.
inline constexpr std::size_t first_cycle_count = 5;

/// All that is known about one cycle. The states are filled in only when they are asked for.
struct CycleRecord {
  std::size_t number = 0;
  double time = 0;
  std::vector<CycleScores> scores{};  ///< Per field.
  arma::vec truth{};
  arma::vec observed{};  ///< Of each variable that was observed directly; no value for the others.
  Estimate forecast{};
  Estimate analysis{};
  Estimate smoothed{};
  std::optional<Minimization> minimization{};

  void persist(Archive& archive) {
    archive(number, time, scores, truth, observed, forecast, analysis, smoothed, minimization);
  }
};

struct FieldResult {
  PerScore<BlockedScore> scores{};  ///< No values if the run stopped early.
  std::vector<PerScore<double>> first_cycles{};
  /// One row per rank; a column for the field, then one for each of `rank_indices`.
  arma::umat rank_counts{};

  void persist(Archive& archive) { archive(scores.entries, first_cycles, rank_counts); }
};

/// The outcome of one case on one truth.
struct RunResult {
  std::optional<Failure> failure{};
  std::vector<FieldResult> fields{};
  /// Of the forecast, with the requested variable: a column for each block of scored cycles.
  arma::mat correlations{};
  arma::vec mean_squared_correlations{};
  arma::mat variables{};   ///< As VariableScores gives them, if they were asked for.
  std::size_t cycles = 0;  ///< Completed.
  std::size_t observations_used = 0;
  std::size_t observations_missing = 0;
  double model_runs = no_value;      ///< States advanced, per model step of the experiment.
  std::size_t unconverged = 0;       ///< Minimizations, the burn-in included.
  double worst_gradient = no_value;  ///< The largest ratio of a last gradient to the first.
  double setup_seconds = 0;
  double cpu_seconds = 0;
  double wall_seconds = 0;

  void persist(Archive& archive) {
    archive(failure, fields, correlations, mean_squared_correlations, variables, cycles,
            observations_used, observations_missing, model_runs, unconverged, worst_gradient,
            setup_seconds, cpu_seconds, wall_seconds);
  }
};

/// Optional windows on a run.
struct RunObservers {
  std::function<void(const CycleRecord&)> on_cycle{};
  std::atomic<std::size_t>* cycles_done = nullptr;
  Task* task = nullptr;          ///< Keeps its checkpoints, and finds help for its forecasts.
  Task::State observer_state{};  ///< Goes into the checkpoints.
};

/// The one cycling loop: forecast, analysis and scores for every observation time.
RunResult run_case(const Case& one, std::uint64_t repeat, const OutputRequest& request,
                   const RunObservers& observers = {});

}  // namespace dasim
