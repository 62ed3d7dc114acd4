#pragma once

#include <array>
#include <complex>
#include <optional>
#include <span>

namespace dasim {

// Weights that interpolate to the origin of a plane. A place may lie outside by the slack.

using FlatPoint = std::complex<double>;

/// Bilinear. The corners come in the order (0, 0), (1, 0), (0, 1), (1, 1).
std::optional<std::array<double, 4>> quadrilateral_weights(const std::array<FlatPoint, 4>& corners,
                                                           double slack);
std::optional<std::array<double, 3>> triangle_weights(const std::array<FlatPoint, 3>& corners,
                                                      double slack);
std::optional<std::array<double, 2>> segment_weights(const std::array<FlatPoint, 2>& ends,
                                                     double slack);

struct FlatTriangle {
  std::array<std::size_t, 3> points;
  std::array<double, 3> weights;
};

/// The triangle of the points' Delaunay triangulation that holds the origin. The points should come
/// in order of their distance.
std::optional<FlatTriangle> delaunay_triangle(std::span<const FlatPoint> points, double slack);

}  // namespace dasim
