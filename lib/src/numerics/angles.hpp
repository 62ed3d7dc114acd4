#pragma once

#include <numbers>

namespace dasim {

/// In radians.
inline constexpr double degree = std::numbers::pi / 180;
/// In km, for distances on the globe.
inline constexpr double earth_radius = 6371;

}  // namespace dasim
