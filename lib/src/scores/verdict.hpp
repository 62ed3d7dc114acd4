#pragma once

#include <cstdint>
#include <string_view>

#include "scores/standard_errors.hpp"

namespace dasim {

enum class Verdict : std::uint8_t { reproduced, weaker, not_reproduced, undecided };

std::string_view name_of(Verdict verdict);

/// What a paper says of a number.
struct Rule {
  double low;  ///< The values that bear it out, tolerance included. Either may be infinite.
  double high;
  double published;
  double neutral = no_value;  ///< The value that means no effect, if there is one.
};

/// Judges by the 95% confidence interval. A measurement without a standard error counts as exact.
Verdict judge(const Statistic& measured, const Rule& rule);

}  // namespace dasim
