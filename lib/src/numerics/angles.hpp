#pragma once

#include <numbers>

namespace dasim {

/// In radians.
inline constexpr double degree = std::numbers::pi / 180;

}  // namespace dasim
