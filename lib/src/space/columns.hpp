#pragma once

#include <optional>
#include <vector>

#include "dasim/grid.hpp"

namespace dasim {

/// The points of a grid as columns, which share a horizontal place, and their levels.
struct Columns {
  explicit Columns(const Grid& grid);

  [[nodiscard]] std::size_t point(std::size_t column, std::size_t level) const {
    return (((column / inner * levels) + level) * inner) + (column % inner);
  }
  [[nodiscard]] std::size_t column_of(std::size_t point) const {
    return (point / (inner * levels) * inner) + (point % inner);
  }
  [[nodiscard]] std::size_t level_of(std::size_t point) const { return point / inner % levels; }

  /// The grid's dimensions that count the columns, the slowest first, and their sizes.
  std::vector<std::size_t> dimensions;
  std::vector<std::size_t> shape;
  std::optional<std::size_t> vertical;  ///< The dimension that counts the levels.
  std::size_t count = 1;
  std::size_t levels = 1;
  std::size_t inner = 1;  ///< How many points apart the levels are.
};

/// Whether the columns of the two grids lie at the same places, in the same order.
bool have_same_columns(const Grid& first, const Grid& second);

}  // namespace dasim
