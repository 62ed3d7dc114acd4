#pragma once

#include <armadillo>
#include <array>
#include <optional>
#include <string>
#include <vector>

namespace dasim {

/// Where the points of one field lie. They are counted with the last dimension running fastest.
struct Grid {
  /// The points' coordinates along one axis.
  struct Axis {
    /// The dimensions of the grid along which the coordinate changes: one on a rectangular grid.
    std::vector<std::size_t> dimensions{};
    arma::vec values{};  ///< One for each point of those dimensions.
    std::string units{};
    bool given = true;  ///< False if the values merely count the points.
    double period = 0;  ///< If above 0, the axis is a ring of this length.
  };

  /// A line of `size` points, at 0, 1, 2, ...
  static Grid line(std::string name, std::size_t size);

  /// The number of points, gaps included.
  [[nodiscard]] std::size_t size() const;
  /// The number of points that are state variables.
  [[nodiscard]] std::size_t variables() const { return kept.is_empty() ? size() : kept.n_elem; }
  /// NaN if the grid lacks the axis.
  [[nodiscard]] double coordinate(std::size_t axis, std::size_t point) const;

  std::string name{};
  std::vector<std::size_t> shape{};
  /// x or longitude, y or latitude, and the vertical. Angles are in degrees.
  std::array<std::optional<Axis>, 3> axes{};
  bool on_sphere = false;
  /// If the field has gaps, such as land in an ocean: the points that hold values, ascending.
  arma::uvec kept{};
};

}  // namespace dasim
