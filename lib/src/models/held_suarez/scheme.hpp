#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace dasim {

/// The grid and the constants of the dry circulation model. Surface pressure and temperature lie in
/// the cells of a B grid, and both winds at their corners. Corner (i, j) is the north-east one of
/// cell (i, j).
struct CirculationScheme {
  static constexpr double radius = 6376e3;
  static constexpr double rotation = 7.292e-5;
  static constexpr double gas_constant = 287.04;
  static constexpr double kappa = 2.0 / 7;
  static constexpr double standard_pressure = 1e5;
  static constexpr int adjustments_per_round = 3;

  /// A circle of cells or of corners. A pole has no area.
  struct Circle {
    double latitude = 0;  ///< In radians.
    double sine = 0;
    double cosine = 0;
    double area = 0;  ///< Of one point.
    double dx = 0;
    /// What the polar filter removes, as weights by the distance in points. Empty if nothing.
    std::vector<double> removed{};
  };

  /// A layer between the interfaces s_(k-1) and s_k, which are equally spaced in p / ps.
  struct Layer {
    double bottom = 0;  ///< s_k.
    double sigma = 0;
    double alpha = 0;  ///< ln(sigma / s_(k-1)), or 0 at the top.
    double beta = 0;   ///< ln(s_k / sigma).
  };

  /// With so many cells from pole to pole.
  CirculationScheme(int cell_rows, int layer_count);

  [[nodiscard]] const Circle& cells(int j) const {
    return circles_[(2 * static_cast<std::size_t>(j)) + 1];
  }
  /// j runs from -1 to rows - 1, and those two are the poles.
  [[nodiscard]] const Circle& corners(int j) const {
    const int from_pole = j + 1;
    return circles_[2 * static_cast<std::size_t>(from_pole)];
  }
  [[nodiscard]] const Layer& layer(int k) const { return layers_[static_cast<std::size_t>(k)]; }
  /// In degrees, from the south, without the poles.
  [[nodiscard]] std::vector<double> latitudes(bool of_corners) const;
  /// The number of variables: ps, T, u and v.
  [[nodiscard]] std::size_t size() const;

  /// Advances states that lie one after another. No multiply is fused with an add, so every
  /// instruction set gives the same bits.
  void advance(std::span<double> states, std::size_t steps) const;

  int columns;
  int rows;
  int levels;
  double spacing;  ///< In radians.
  double dy;

  double step_seconds = 3600;
  int rounds = 3;  ///< Per step.
  bool forced = true;
  bool damped = true;
  bool single_precision = false;

 private:
  std::vector<Circle> circles_;  // From the south pole, corners and cells in turn.
  std::vector<Layer> layers_;
};

}  // namespace dasim
