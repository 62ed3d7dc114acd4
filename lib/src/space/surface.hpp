#pragma once

#include <memory>
#include <vector>

#include "space/columns.hpp"

namespace dasim {

/// A column of a grid, and its weight in the value at a place.
struct Corner {
  std::size_t column;
  double weight;
};

/// Interpolates between the columns of a grid, with an error of second order in their spacing.
class Surface {
 public:
  /// Linear along each axis of a rectangular grid, bilinear in the cells of a curvilinear one, and
  /// linear in the triangles of a mesh or of scattered points. The grid must outlive the result.
  /// Throws InputError if it is none of these.
  static std::unique_ptr<Surface> of(const Grid& grid);
  virtual ~Surface() = default;

  /// None for a place off the grid, and none without weight. Throws InputError if a coordinate that
  /// the grid needs is NaN.
  [[nodiscard]] virtual std::vector<Corner> corners(double x, double y) const = 0;
};

/// Throws the InputError for an observation that lacks a coordinate along this axis.
[[noreturn]] void refuse_without_coordinate(const Grid& grid, std::size_t axis);

}  // namespace dasim
