#pragma once

#include <armadillo>
#include <vector>

namespace dasim {

/// How the value at a place follows from a state x:
///
///     x[node] + the sum over the neighbours of weight * (x[neighbour] - x[node]).
///
/// In this form a constant field comes out exactly. A place on a node has no neighbours.
struct Stencil {
  struct Neighbour {
    arma::uword node;
    double weight;
  };

  [[nodiscard]] double own_weight() const {
    double weight = 1;
    for (const Neighbour& neighbour : neighbours) weight -= neighbour.weight;
    return weight;
  }

  /// The node with the largest weight.
  [[nodiscard]] arma::uword nearest() const {
    Neighbour best{node, own_weight()};
    for (const Neighbour& neighbour : neighbours) {
      if (neighbour.weight > best.weight) best = neighbour;
    }
    return best.node;
  }

  /// The same in a state where node i has the number numbers[i].
  [[nodiscard]] Stencil renumbered(const arma::uvec& numbers) const {
    Stencil other{numbers[node], neighbours};
    for (Neighbour& neighbour : other.neighbours) neighbour.node = numbers[neighbour.node];
    return other;
  }

  arma::uword node = 0;
  std::vector<Neighbour> neighbours{};
};

}  // namespace dasim
