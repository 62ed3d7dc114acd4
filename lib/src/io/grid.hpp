#pragma once

#include <armadillo>
#include <array>
#include <optional>
#include <string>
#include <vector>

namespace dasim {

/// The points of one variable of a file, the last dimension fastest.
struct Grid {
  struct Coordinate {
    std::vector<std::size_t> dimensions{};  ///< Of the grid, on which the values depend.
    arma::vec values{};
    std::string units{};
    bool given = true;  ///< False if it merely counts the points.
  };

  [[nodiscard]] std::size_t size() const;
  /// NaN if the grid lacks the axis.
  [[nodiscard]] double coordinate(std::size_t axis, std::size_t point) const;

  std::string name{};
  std::vector<std::size_t> shape{};
  /// x or longitude, y or latitude, and the vertical.
  std::array<std::optional<Coordinate>, 3> axes{};
  bool on_sphere = false;
  arma::uvec kept{};      ///< The points that no member has a gap at, ascending.
  std::size_t first = 0;  ///< The state variable of the first of those.
};

}  // namespace dasim
