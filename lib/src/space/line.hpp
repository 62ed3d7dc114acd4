#pragma once

#include <optional>

#include "dasim/grid.hpp"

namespace dasim {

/// The two nodes on either side of a value, and the weight of the second.
struct Bracket {
  std::size_t left = 0;
  std::size_t right = 0;
  double share = 0;
};

/// The nodes of an axis that runs along one dimension, or has a single value. They may descend.
class Line {
 public:
  Line(const Grid::Axis& axis, bool longitudes);

  /// False if the nodes change their direction, in which case nothing can be bracketed.
  [[nodiscard]] bool is_ordered() const {
    return nodes_.is_finite() &&
           (nodes_.is_sorted("strictascend") || nodes_.is_sorted("strictdescend"));
  }
  /// Whether the nodes go all the way round a ring or the globe.
  [[nodiscard]] bool is_closed() const { return closed_ && !hole_; }
  [[nodiscard]] const arma::vec& nodes() const { return nodes_; }
  /// Empty for a value that the line does not reach.
  [[nodiscard]] std::optional<Bracket> bracket(double value) const;

 private:
  void find_ends_on_globe();

  arma::vec nodes_;
  double slack_;
  double circle_;                    // If above 0, values count modulo this.
  bool closed_;                      // Whether the last node is a neighbour of the first.
  std::optional<std::size_t> hole_;  // A node that is no neighbour of the next.
};

}  // namespace dasim
