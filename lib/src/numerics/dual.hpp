#pragma once

namespace dasim {

/// A number and its derivative along one direction. Equations that are written for any kind of
/// number give their tangent with it.
struct Dual {
  Dual() = default;
  Dual(double number, double change = 0) : value(number), slope(change) {}

  friend Dual operator+(const Dual& a, const Dual& b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  friend Dual operator-(const Dual& a, const Dual& b) {
    return {a.value - b.value, a.slope - b.slope};
  }
  friend Dual operator*(const Dual& a, const Dual& b) {
    return {a.value * b.value, (a.slope * b.value) + (a.value * b.slope)};
  }

  double value = 0;
  double slope = 0;
};

}  // namespace dasim
