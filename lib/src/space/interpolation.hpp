#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "dasim/grid.hpp"
#include "space/stencil.hpp"

namespace dasim {

/// Coordinates along the axes of a Grid. NaN stands for one that is not given.
using Place = std::array<double, 3>;

/// Linear interpolation along each dimension of a rectangular grid.
class Interpolator {
 public:
  explicit Interpolator(const Grid& grid);

  /// The stencil of a place, in the grid's own numbering of points. Empty for a place off the grid.
  /// Throws InputError if the grid is not rectangular, or if the place lacks a coordinate.
  [[nodiscard]] std::optional<Stencil> at(const Place& place) const;

 private:
  /// The nodes along one dimension. They may descend.
  struct Line {
    /// The two nodes on either side of a value, and the weight of the second.
    struct Bracket {
      std::size_t left;
      std::size_t right;
      double share;
    };

    [[nodiscard]] std::optional<Bracket> bracket(double value) const;

    std::size_t axis;
    arma::vec nodes;
    double circle;  ///< If above 0, values count modulo this.
    bool closed;    ///< Whether the last node is a neighbour of the first.
  };

  std::string name_;
  std::vector<Line> lines_;
  bool rectangular_ = true;
};

}  // namespace dasim
