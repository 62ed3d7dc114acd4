#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace dasim {

/// The quasi-geostrophic double gyre on the unit square, with the tables of its solver. A state is
/// the stream function, x fastest, which is 0 on the walls. Threads may share an object.
struct Gyre {
  /// The number of intervals along a side must be a power of 2, from 16 up.
  Gyre(std::size_t intervals_per_side, double froude_number, double rossby_number,
       double friction_coefficient);

  /// Classical Runge-Kutta steps on states that lie one after another. All instruction sets give
  /// the same bits.
  void advance(std::span<double> states, double dt, std::size_t steps) const;

  std::size_t intervals;
  double froude;
  double rossby;
  double friction;
  std::vector<double> wind;  ///< The forcing, laid out like a state.
  /// The cosines and sines of pi k / intervals, and the bit reversal of k.
  std::vector<double> cosines;
  std::vector<double> sines;
  std::vector<std::size_t> reversed;
  /// The inverse pivots of each sine mode's tridiagonal system, laid out like a state.
  std::vector<double> pivots;
};

}  // namespace dasim
