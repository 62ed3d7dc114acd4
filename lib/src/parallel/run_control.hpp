#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <string>

namespace dasim {

class Journal;
class Ranks;

/// How to do the work. Only `retune` can change a result.
struct RunControl {
  std::size_t threads = 1;
  std::atomic<std::size_t>* cycles_done = nullptr;
  bool retune = false;  ///< Ignore the recipe's tuned values.
  bool resume = false;
  double checkpoint_seconds = 60;
  /// Once this flag is set, every run stores its state and stops.
  const std::atomic<bool>* interrupted = nullptr;
  Ranks* ranks = nullptr;
  std::function<void(const std::string&)> warn{};  ///< Called from any thread.
  const Journal* journal = nullptr;                ///< The runner supplies it.

  void count_cycles(std::size_t cycles) const {
    if (cycles_done != nullptr) *cycles_done += cycles;
  }
};

}  // namespace dasim
