#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/packing.hpp"
#include "parallel/task.hpp"

namespace dasim {

/// Numbered tasks that do not depend on each other.
struct Batch {
  std::string name;  ///< Unique within an experiment.
  std::size_t count = 0;
  /// How many cycles a task adds to the progress count.
  std::function<std::size_t(std::size_t)> cycles{};
  /// The model of the task's stepper, if it uses one.
  std::function<const Model&(std::size_t)> model{};
  /// Whether the files that belong to a stored result are whole.
  std::function<bool(std::size_t, const Packed&)> is_intact{};
};

/// Runs the tasks whose results the journal lacks, each on the next free thread of any rank, and
/// stores the results in the journal. Every rank must call this, and every rank gets all results.
std::vector<Packed> run_batch_to_bytes(const Batch& batch, const RunControl& control,
                                       const std::function<std::string(Task&)>& run);

template <typename Run>
auto run_batch(const Batch& batch, const RunControl& control, const Run& run) {
  using Result = std::invoke_result_t<Run, Task&>;
  std::vector<Result> results;
  results.reserve(batch.count);
  for (Packed& bytes :
       run_batch_to_bytes(batch, control, [&](Task& task) { return packed(run(task)); })) {
    results.push_back(unpacked<Result>(std::exchange(bytes, {})));
  }
  return results;
}

}  // namespace dasim
