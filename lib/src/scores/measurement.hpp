#pragma once

#include <limits>
#include <span>
#include <vector>

#include "scores/standard_errors.hpp"

namespace dasim {

// The numbers that claims are about, with 95% confidence intervals that are valid for each kind.

/// The default is the whole line, which says nothing.
struct Interval {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

/// A score with the runs behind it, if those are known. Without a standard error it is exact, and
/// with an infinite one its error is unknown.
struct SampledScore {
  Statistic statistic{};
  std::vector<BlockedScore> runs{};
};

struct Measurement {
  Statistic estimate{};
  Interval interval{};
  /// Wider, so that those of all the rows of a claim hold together.
  Interval joint{};
};

// `rows` is how many such measurements the claim has. Two scores are paired where their runs
// correspond, and then only the truths that both survived count.

Measurement measure_value(const Statistic& score, std::size_t rows = 1);
Measurement measure_difference(const SampledScore& a, const SampledScore& b, std::size_t rows = 1);
/// The interval holds each r for which a - r b does not clearly differ from 0 (Fieller 1954).
Measurement measure_ratio(const SampledScore& a, const SampledScore& b, std::size_t rows = 1);

/// The rows share their truths, so their errors are taken to add in full.
Measurement mean_over(std::span<const Measurement> rows);
Measurement greatest_of(std::span<const Measurement> rows);
Measurement least_of(std::span<const Measurement> rows);
/// The place at which the rows first rise to the level, interpolated linearly.
Measurement crossing_of(std::span<const Measurement> rows, std::span<const double> places,
                        double level);

}  // namespace dasim
