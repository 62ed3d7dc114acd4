#pragma once

#include <limits>

namespace dasim {

/// Stands for a number that does not apply. Tables show it as an empty cell.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

}  // namespace dasim
