#pragma once

#include <cstdint>
#include <span>

#include "space/line.hpp"

namespace dasim {

/// Where in a column an observation is taken.
struct Elevation {
  enum class Kind : std::uint8_t {
    none,
    level,     ///< The value counts the levels from 0.
    surface,   ///< The level nearest to the ground, or to the surface of the sea.
    value,     ///< In the unit and direction of the heights.
    distance,  ///< As `value` above the surface. In a column below it, a distance downwards.
  };

  Kind kind = Kind::none;
  double value = 0;
  /// Whether the heights meant are the true ones of each column, and not the grid's vertical axis.
  bool in_field = false;
};

/// The levels round an elevation, and the height that it comes to.
struct Rung : Bracket {
  double height = 0;
};

/// Linear between the heights, which keep one direction and may end in NaN. They have the kind and
/// the rounding of the axis. Between the surface and a level close to it, that level is taken.
/// Empty beyond that.
std::optional<Rung> find_rung(std::span<const double> heights, const Grid::Axis& axis,
                              const Elevation& elevation);

}  // namespace dasim
