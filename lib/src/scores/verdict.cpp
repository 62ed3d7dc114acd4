#include "scores/verdict.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace dasim {

std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, 4> names = {"reproduced", "weaker", "not-reproduced",
                                                     "undecided"};
  return names[static_cast<std::size_t>(verdict)];
}

Verdict judge(const Measurement& measured, const Rule& rule) {
  const auto [low, high] = measured.interval;
  const bool says_nothing = std::isinf(low) && std::isinf(high) && low < high;
  if (!says_nothing && low >= rule.low && high <= rule.high) return Verdict::reproduced;
  if (high >= rule.low && low <= rule.high) return Verdict::undecided;
  // Whether there is clearly an effect in the published direction, and clearly a smaller one.
  const bool weaker = (rule.published < rule.neutral && high < rule.neutral && low > rule.high) ||
                      (rule.published > rule.neutral && low > rule.neutral && high < rule.low);
  return weaker ? Verdict::weaker : Verdict::not_reproduced;
}

// The standard error falls with the root of the truths, until the nearest limit of the rule lies
// 1.96 + 0.84 of them from the estimate.
double truths_needed(const Measurement& measured, const Rule& rule, double truths) {
  constexpr double most = 1e6;
  const Statistic& estimate = measured.estimate;
  const double gap =
      std::min(std::abs(estimate.value - rule.low), std::abs(estimate.value - rule.high));
  // An extreme or a crossing can have a wider interval than its standard error says.
  const double half_width = (measured.interval.high - measured.interval.low) / 2;
  const double widening =
      std::isfinite(half_width) ? std::max(1.0, half_width / estimate.margin()) : 1;
  const double needed = truths * std::pow(2.8 * widening * estimate.standard_error / gap, 2);
  if (std::isnan(needed) || std::isinf(estimate.standard_error)) return no_value;
  const double unit = std::pow(10, std::floor(std::log10(std::clamp(needed, 10.0, most) / 3)));
  return std::clamp(unit * std::ceil(needed / unit), std::min(truths + 1, most), most);
}

}  // namespace dasim
