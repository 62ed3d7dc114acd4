#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace dasim {

/// Stands for a number that is missing or does not apply.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// Whether the numbers agree to this relative error, and are missing in the same places.
template <typename Numbers>
bool same_numbers(const Numbers& first, const Numbers& second, double tolerance) {
  return std::ranges::equal(first, second, [&](double a, double b) {
    return a == b || std::abs(a - b) <= tolerance * std::abs(a) || (std::isnan(a) && std::isnan(b));
  });
}

}  // namespace dasim
