#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <vector>

#include "experiment/divergence.hpp"
#include "experiment/experiment.hpp"
#include "experiment/scores.hpp"

namespace dasim {

/// The regression check holds the scores of this many leading cycles tightly.
inline constexpr std::size_t first_cycle_count = 10;

/// All that is known about one cycle. The states are filled in only when they are asked for.
struct CycleRecord {
  std::size_t number = 0;
  double time = 0;
  std::vector<CycleScores> scores{};  ///< Per field.
  arma::vec truth{};
  Estimate forecast{};
  Estimate analysis{};
  Estimate smoothed{};
};

struct FieldResult {
  PerScore<BlockedScore> scores{};  ///< No values if the run stopped early.
  std::vector<PerScore<double>> first_cycles{};
  std::vector<std::size_t> rank_counts{};
};

/// The outcome of one case on one truth.
struct RunResult {
  std::optional<Failure> failure{};
  std::vector<FieldResult> fields{};
  std::size_t cycles = 0;  ///< Completed.
  std::size_t observations_used = 0;
  std::size_t observations_missing = 0;
  double model_runs = no_value;  ///< States advanced, per model step of the experiment.
  double setup_seconds = 0;
  double cpu_seconds = 0;
  double wall_seconds = 0;
};

/// Optional windows on a run.
struct RunObservers {
  std::function<void(const CycleRecord&)> on_cycle{};
  std::atomic<std::size_t>* cycles_done = nullptr;
};

/// The one cycling loop: forecast, analysis and scores for every observation time.
RunResult run_case(const Case& one, std::uint64_t repeat, const OutputRequest& request,
                   const RunObservers& observers = {});

}  // namespace dasim
