#include "numerics/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace dasim {
namespace {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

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

Comoments Comoments::of(std::span<const double> x, std::span<const double> y) {
  Comoments sums{
      .count = static_cast<double>(x.size()), .mean_x = mean_of(x), .mean_y = mean_of(y)};
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double dx = x[i] - sums.mean_x;
    const double dy = y[i] - sums.mean_y;
    sums.xx += dx * dx;
    sums.yy += dy * dy;
    sums.xy += dx * dy;
  }
  return sums;
}

void Comoments::merge(const Comoments& other) {
  if (other.count == 0) return;
  const double share = other.count / (count + other.count);
  const double dx = other.mean_x - mean_x;
  const double dy = other.mean_y - mean_y;
  xx += other.xx + (count * share * dx * dx);
  yy += other.yy + (count * share * dy * dy);
  xy += other.xy + (count * share * dx * dy);
  mean_x += share * dx;
  mean_y += share * dy;
  count += other.count;
}

double Comoments::correlation() const {
  return xx > 0 && yy > 0 ? xy / std::sqrt(xx) / std::sqrt(yy) : no_value;
}

Statistic combine_runs(std::span<const BlockedScore> runs) {
  std::vector<double> values;
  std::vector<double> variances;
  for (const BlockedScore& run : runs) {
    if (std::isnan(run.value)) continue;
    values.push_back(run.value);
    std::vector<double> blocks = run.blocks;
    std::erase_if(blocks, [](double block) { return std::isnan(block); });
    variances.push_back(variance_of_correlated_mean(blocks));
  }
  if (values.empty()) return {};
  const double within = mean_of(variances) / static_cast<double>(values.size());
  return {mean_of(values), std::sqrt(std::fmax(within, variance_of_mean(values)))};
}

// E|X - truth| - E|X - X'| / 2; in a sorted sample the second term is one weighted sum.
double ensemble_crps(std::span<double> members, double truth) {
  std::ranges::sort(members);
  const auto count = static_cast<double>(members.size());
  double sum = 0;
  double weight = (1 - count) / count;
  for (const double member : members) {
    sum += std::abs(member - truth) - (weight * (member - truth));
    weight += 2 / count;
  }
  return sum / count;
}

double gaussian_crps(double mean, double variance, double truth) {
  const double error = truth - mean;
  if (variance <= 0) return std::abs(error);
  const double sigma = std::sqrt(variance);
  const double z = error / sigma / std::numbers::sqrt2;
  return (error * std::erf(z)) +
         (sigma * std::numbers::inv_sqrtpi * (std::numbers::sqrt2 * std::exp(-z * z) - 1));
}

double skewness(std::span<const double> members, double mean) {
  double second = 0;
  double third = 0;
  for (const double member : members) {
    const double deviation = member - mean;
    second += deviation * deviation;
    third += deviation * deviation * deviation;
  }
  return second > 0 ? third / second * std::sqrt(static_cast<double>(members.size()) / second) : 0;
}

}  // namespace dasim
