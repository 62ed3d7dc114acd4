#pragma once

#include <atomic>
#include <cstddef>

namespace dasim {

/// How to do the work. Only `retune` can change a result.
struct RunControl {
  std::size_t threads = 1;
  std::atomic<std::size_t>* cycles_done = nullptr;
  bool retune = false;  ///< Ignore the recipe's tuned values.
};

}  // namespace dasim
