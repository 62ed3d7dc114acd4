#pragma once

#include <armadillo>

namespace dasim {

/// Where the state variables lie. Localization and interpolation need it.
struct Geometry {
  /// One column per variable, one row per axis. With NaN, a variable lies all along that axis.
  arma::mat coordinates;
  arma::vec periods;  ///< Per axis; 0 where the axis does not wrap.
  /// Measure distances on a periodic axis as chords of a circle, which keeps long tapers valid.
  bool chords = false;
  /// If above 0, the first two axes are longitude and latitude in degrees, and distances along the
  /// ground are great circles in the unit of this radius.
  double sphere_radius = 0;

  /// Points at 0, 1, ..., size - 1.
  static Geometry line(std::size_t size) {
    return {arma::regspace<arma::rowvec>(0, static_cast<double>(size) - 1), arma::vec{0.0}};
  }

  /// Evenly spaced points on a circle, the first at 0.
  static Geometry ring(std::size_t size, double period) {
    return {line(size).coordinates * period / static_cast<double>(size), arma::vec{period}};
  }
};

}  // namespace dasim
