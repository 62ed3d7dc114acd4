#include "numerics/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace dasim {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Comoments Comoments::of(std::span<const double> x, std::span<const double> y,
                        std::span<const double> weights) {
  const auto count = static_cast<double>(x.size());
  const auto centre = [&](std::span<const double> values) {
    return weights.empty()
               ? mean_of(values)
               : std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) / count;
  };
  Comoments sums{.count = count, .mean_x = centre(x), .mean_y = centre(y)};
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double weight = weights.empty() ? 1 : weights[i];
    const double dx = x[i] - sums.mean_x;
    const double dy = y[i] - sums.mean_y;
    sums.xx += weight * dx * dx;
    sums.yy += weight * dy * dy;
    sums.xy += weight * dx * dy;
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

}  // namespace dasim
