#pragma once

#include <cstdint>
#include <string_view>

#include "scores/measurement.hpp"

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

/// By the whole confidence interval alone, so a verdict other than `undecided` is wrong at most
/// once in 20.
Verdict judge(const Measurement& measured, const Rule& rule);

/// About how many truths would decide an undecided claim, four times in five, if the estimate from
/// so many is right. No value if there is no telling.
double truths_needed(const Measurement& measured, const Rule& rule, double truths);

}  // namespace dasim
