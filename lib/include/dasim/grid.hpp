#pragma once

#include <armadillo>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace dasim {

/// What a vertical coordinate measures.
enum class Vertical : std::uint8_t {
  unspecified,  ///< Plain numbers, or lengths whose direction is not stated.
  height,       ///< A length that grows upwards.
  depth,        ///< A length that grows downwards.
  pressure,
  parametric,    ///< Of a grid only: labels, such as hybrid levels, from which true heights follow.
  level,         ///< Of an observation only: a grid's levels, counted from 1.
  surface,       ///< Of an observation only.
  scale_height,  ///< Of an observation only.
};

/// Where the points of one field lie. They are counted with the last dimension running fastest.
struct Grid {
  /// The points' coordinates along one axis.
  struct Axis {
    /// The dimensions of the grid along which the coordinate changes: one on a rectangular grid,
    /// and none if all points share one value.
    std::vector<std::size_t> dimensions{};
    arma::vec values{};  ///< One for each point of those dimensions.
    std::string units{};
    bool given = true;                      ///< False if the values merely count the points.
    double period = 0;                      ///< If above 0, the axis is a ring of this length.
    Vertical kind = Vertical::unspecified;  ///< Of the third axis.
    double rounding = 0;    ///< The relative error with which the values were stored.
    double half_width = 0;  ///< How far a single value extends to either side.
  };

  /// A line of `size` points, at 0, 1, 2, ...
  static Grid line(std::string name, std::size_t size);

  [[nodiscard]] std::size_t size() const;
  /// NaN if the grid lacks the axis.
  [[nodiscard]] double coordinate(std::size_t axis, std::size_t point) const;

  std::string name{};
  std::vector<std::size_t> shape{};
  /// x or longitude, y or latitude, and the vertical. Angles are in degrees.
  std::array<std::optional<Axis>, 3> axes{};
  bool on_sphere = false;
  std::string units{};  ///< Of the field's values.
  /// For scattered points, the triangles of their mesh if it is known: three points in each column.
  arma::umat triangles{};
};

}  // namespace dasim
