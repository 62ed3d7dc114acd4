#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "numerics/statistics.hpp"

namespace dasim {

/// The runs behind a cell of the summary, for paired standard errors. Empty if there are none.
using SummaryRuns =
    std::function<std::vector<BlockedScore>(std::size_t row, const std::string& column)>;

/// How to do the work. Only `retune` can change a result.
struct RunControl {
  std::size_t threads = 1;
  std::atomic<std::size_t>* cycles_done = nullptr;
  bool retune = false;  ///< Ignore the recipe's tuned values.
};

}  // namespace dasim
