#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <vector>

#include "core/record.hpp"
#include "experiment/feed.hpp"
#include "parallel/task.hpp"
#include "recipe/plan.hpp"
#include "scores/run_result.hpp"

namespace dasim {

/// All that is known about one cycle. The states are filled in only when they are asked for.
struct CycleRecord {
  std::size_t number = 0;
  double time = 0;
  std::vector<CycleScores> scores{};  ///< Per field.
  arma::vec truth{};
  arma::vec observed{};  ///< Per variable, its direct observation, or no_value if it has none.
  Estimate forecast{};
  Estimate analysis{};
  Estimate smoothed{};
  std::optional<Minimization> minimization{};
  std::vector<TypeTally> types{};  ///< Only without a truth.

  void list_parts(Record& record) {
    record("number", number)("time", time)("scores", scores)("truth", truth)("observed", observed)(
        "forecast", forecast)("analysis", analysis)("smoothed", smoothed)("minimization",
                                                                          minimization);
    record.added("types", types);
  }
};

/// What the caller may follow of a run while it lasts. All are optional.
struct RunObservers {
  std::function<void(const CycleRecord&)> on_cycle{};
  std::atomic<std::size_t>* cycles_done = nullptr;
  Task* task = nullptr;          ///< Keeps its checkpoints, and finds help for its forecasts.
  Task::State observer_state{};  ///< Goes into the checkpoints.
  /// Is shown the method after the last cycle, unless the run has blown up.
  std::function<void(const Method&, double time)> on_end{};
  std::function<void(const Arrival&, const Estimate&)> on_last_forecast{};
};

/// The one cycling loop: forecast, analysis and scores for every observation time.
RunResult run_case(const Case& one, std::uint64_t repeat, const OutputRequest& request,
                   const RunObservers& observers = {});

}  // namespace dasim
