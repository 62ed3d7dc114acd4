#include "scores/standard_errors.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "numerics/statistics.hpp"

namespace dasim {
namespace {

// The squared standard error of the mean of independent values.
double variance_of_mean(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  return values.size() < 2 ? no_value : Comoments::of(values, values).xx / (count * (count - 1));
}

// Blocks shorter than the memory of the series are still correlated. Treating them as a
// first-order process with lag-one correlation r multiplies the variance by (1 + r) / (1 - r).
double variance_of_correlated_mean(std::span<const double> blocks) {
  constexpr double largest_correlation = 0.9;
  const double independent = variance_of_mean(blocks);
  if (blocks.size() < 4) return independent;
  const double r = Comoments::of(blocks.first(blocks.size() - 1), blocks.subspan(1)).correlation();
  const double trusted = r > 0 ? std::min(r, largest_correlation) : 0;
  return independent * (1 + trusted) / (1 - trusted);
}

}  // namespace

Statistic combine_runs(std::span<const BlockedScore> runs) {
  std::vector<double> values;
  std::vector<double> variances;
  std::size_t block_freedom = 0;
  for (const BlockedScore& run : runs) {
    if (std::isnan(run.value)) continue;
    values.push_back(run.value);
    std::vector<double> blocks = run.blocks;
    std::erase_if(blocks, [](double block) { return std::isnan(block); });
    block_freedom += std::max<std::size_t>(blocks.size(), 1) - 1;
    variances.push_back(variance_of_correlated_mean(blocks));
  }
  if (values.empty()) return {};
  const double within = mean_of(variances) / static_cast<double>(values.size());
  const double between = variance_of_mean(values);
  if (std::isnan(within)) {
    return {mean_of(values), std::sqrt(between), static_cast<double>(values.size() - 1)};
  }
  // Satterthwaite (1946), for the blocks' part and what the runs add to it.
  const double excess = between > within ? 1 - (within / between) : 0;
  const double freedom =
      1 / ((excess > 0 ? excess * excess / static_cast<double>(values.size() - 1) : 0) +
           ((1 - excess) * (1 - excess) / static_cast<double>(block_freedom)));
  return {mean_of(values), std::sqrt(std::fmax(within, between)), freedom};
}

// Where the degrees of freedom are few, their estimate is itself rough, so it is rounded down.
double Statistic::margin(std::size_t tests) const {
  if (std::isnan(degrees_of_freedom) || degrees_of_freedom < 1) return no_value;
  const boost::math::students_t student(degrees_of_freedom <= 7 ? std::floor(degrees_of_freedom)
                                                                : degrees_of_freedom);
  return quantile(student, 1 - (0.025 / static_cast<double>(tests))) * standard_error;
}

std::vector<BlockedScore> paired_runs(std::span<const BlockedScore> a,
                                      std::span<const BlockedScore> b, double factor) {
  std::vector<BlockedScore> pairs;
  for (std::size_t run = 0; run < a.size() && a.size() == b.size(); ++run) {
    if (std::isnan(a[run].value) || std::isnan(b[run].value)) continue;
    // A score without blocks is the same in all of them.
    const std::size_t count = std::max(a[run].blocks.size(), b[run].blocks.size());
    const auto block = [](const BlockedScore& score, std::size_t i) {
      return score.blocks.empty() ? score.value : score.blocks[i];
    };
    const std::size_t fewer = std::min(a[run].blocks.size(), b[run].blocks.size());
    if (fewer != 0 && fewer != count) return {};
    BlockedScore& pair = pairs.emplace_back(BlockedScore{a[run].value - (factor * b[run].value)});
    for (std::size_t i = 0; i < count; ++i) {
      pair.blocks.push_back(block(a[run], i) - (factor * block(b[run], i)));
    }
  }
  return pairs;
}

// To first order, the ratio r = a / b has the error of (a - r b) / b.
Statistic paired_ratio(std::span<const BlockedScore> a, std::span<const BlockedScore> b) {
  const double divisor = combine_runs(paired_runs(b, a, 0)).value;
  const double ratio = combine_runs(paired_runs(a, b, 0)).value / divisor;
  if (!std::isfinite(ratio)) return {};
  const Statistic residual = combine_runs(paired_runs(a, b, ratio));
  return {ratio, residual.standard_error / std::abs(divisor), residual.degrees_of_freedom};
}

}  // namespace dasim
