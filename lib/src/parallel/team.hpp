#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "core/packing.hpp"
#include "parallel/ranks.hpp"
#include "parallel/threads.hpp"

namespace dasim {

/// The threads and ranks that share one piece of work. All ranks make the same calls in the same
/// order.
struct Team {
  [[nodiscard]] std::size_t own() const { return ranks != nullptr ? ranks->own() : 0; }
  [[nodiscard]] std::size_t count() const { return ranks != nullptr ? ranks->count() : 1; }

  /// Every rank's value, in the order of the ranks. So it also waits for all.
  template <typename Value>
  [[nodiscard]] std::vector<Value> gather(Value value) const {
    std::vector<Value> all;
    if (ranks == nullptr) {
      all.push_back(std::move(value));
      return all;
    }
    for (const std::string& bytes : ranks->exchange({count(), packed(std::move(value))})) {
      all.push_back(unpacked<Value>(bytes));
    }
    return all;
  }

  void wait_for_all() const { static_cast<void>(gather(0)); }

  /// Runs each of the tasks on one thread of one rank, and gives every rank all results in order.
  /// If given, `after_round` is called on every rank whenever each of its threads has done one
  /// task.
  template <typename Result>
  std::vector<Result> run(std::size_t tasks, const std::function<Result(std::size_t)>& task,
                          const std::function<void()>& after_round = {}) const {
    const std::size_t own_tasks = (tasks + count() - 1 - own()) / count();
    const std::size_t most = (tasks + count() - 1) / count();
    const std::size_t round =
        after_round && ranks != nullptr ? threads : std::max<std::size_t>(most, 1);
    std::vector<Result> own_results(own_tasks);
    for (std::size_t first = 0; first < most; first += round) {
      parallel_for(
          std::min(first + round, own_tasks) - std::min(first, own_tasks), threads,
          [&](std::size_t k) { own_results[first + k] = task(((first + k) * count()) + own()); });
      if (after_round) after_round();
    }
    std::vector<std::vector<Result>> by_rank = gather(std::move(own_results));
    std::vector<Result> results(tasks);
    for (std::size_t k = 0; k < tasks; ++k) {
      results[k] = std::move(by_rank[k % count()][k / count()]);
    }
    return results;
  }

  std::size_t threads = 1;  ///< Of each rank.
  Ranks* ranks = nullptr;   ///< Null for a lone process.
};

}  // namespace dasim
