#include "scores/verdict.hpp"

#include <array>
#include <cmath>

namespace dasim {

std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, 4> names = {"reproduced", "weaker", "not-reproduced",
                                                     "undecided"};
  return names[static_cast<std::size_t>(verdict)];
}

Verdict judge(const Statistic& measured, const Rule& rule) {
  if (std::isnan(measured.value)) return Verdict::undecided;
  const double margin = std::isnan(measured.standard_error) ? 0 : measured.margin();
  const double low = measured.value - margin;
  const double high = measured.value + margin;
  if (low >= rule.low && high <= rule.high) return Verdict::reproduced;

  // Whether there is clearly an effect, in the direction of the published one.
  const bool effect = (rule.published < rule.neutral && high < rule.neutral) ||
                      (rule.published > rule.neutral && low > rule.neutral);
  if (high < rule.low || low > rule.high) {
    const bool smaller =
        std::abs(measured.value - rule.neutral) < std::abs(rule.published - rule.neutral);
    return effect && smaller ? Verdict::weaker : Verdict::not_reproduced;
  }
  // An effect is no evidence for a claim that would also hold without one, such as "at most 2%".
  const bool needs_effect = rule.neutral < rule.low || rule.neutral > rule.high;
  const bool estimate_fits = measured.value >= rule.low && measured.value <= rule.high;
  return needs_effect && effect && estimate_fits ? Verdict::reproduced : Verdict::undecided;
}

}  // namespace dasim
