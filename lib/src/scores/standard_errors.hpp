#pragma once

#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "core/no_value.hpp"

namespace dasim {

/// A score of one run, and the same score of each consecutive block of its cycles.
struct BlockedScore {
  double value = no_value;
  std::vector<double> blocks{};

  void persist(auto& archive) { archive(value, blocks); }
};

/// The runs behind a cell of the summary, for paired standard errors. Empty if there are none.
using SummaryRuns =
    std::function<std::vector<BlockedScore>(std::size_t row, const std::string& column)>;

struct Statistic {
  double value = no_value;
  double standard_error = no_value;
  double degrees_of_freedom = std::numeric_limits<double>::infinity();

  /// Half the width of the 95% confidence interval, from Student's distribution.
  /// With several tests, that of intervals which all hold together (Bonferroni).
  [[nodiscard]] double margin(std::size_t tests = 1) const;
};

/// The mean over independent runs. Its standard error is the larger of two estimates: from the
/// scatter of the runs, and from that of their blocks, widened by the blocks' autocorrelation.
Statistic combine_runs(std::span<const BlockedScore> runs);

/// a - factor b, run by run and block by block, so that what the two share cancels. Runs that
/// either lacks are left out. Empty if the blocks do not correspond.
std::vector<BlockedScore> paired_runs(std::span<const BlockedScore> a,
                                      std::span<const BlockedScore> b, double factor = 1);

/// The ratio of the two means over the runs that both have.
Statistic paired_ratio(std::span<const BlockedScore> a, std::span<const BlockedScore> b);

}  // namespace dasim
