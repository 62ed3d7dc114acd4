#pragma once

#include <limits>
#include <span>
#include <vector>

namespace dasim {

/// Stands for a value that does not apply. Tables show it as an empty cell.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// The centred sums of two paired samples. Merging them loses no digits (Chan et al. 1983).
struct Comoments {
  static Comoments of(std::span<const double> x, std::span<const double> y);
  void merge(const Comoments& other);
  /// No value if either sample is constant.
  [[nodiscard]] double correlation() const;

  double count = 0;
  double mean_x = 0;
  double mean_y = 0;
  double xx = 0;
  double yy = 0;
  double xy = 0;
};

/// A score of one run, and the same score of each consecutive block of its cycles.
struct BlockedScore {
  double value = no_value;
  std::vector<double> blocks{};

  void persist(auto& archive) { archive(value, blocks); }
};

struct Statistic {
  double value = no_value;
  double standard_error = no_value;
  double degrees_of_freedom = std::numeric_limits<double>::infinity();

  /// Half the width of the 95% confidence interval, from Student's distribution.
  [[nodiscard]] double margin() const;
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

/// The continuous ranked probability score of an ensemble, which is sorted in place.
double ensemble_crps(std::span<double> members, double truth);
/// That of a normal distribution (Gneiting et al. 2005, eq. 5).
double gaussian_crps(double mean, double variance, double truth);

}  // namespace dasim
