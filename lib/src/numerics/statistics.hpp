#pragma once

#include <span>

#include "core/no_value.hpp"

namespace dasim {

double mean_of(std::span<const double> values);

/// The centred sums of two paired samples. Merging them loses no digits (Chan et al. 1983).
struct Comoments {
  /// Any weights must have the mean 1.
  static Comoments of(std::span<const double> x, std::span<const double> y,
                      std::span<const double> weights = {});
  void merge(const Comoments& other);
  /// No value if either sample is constant.
  [[nodiscard]] double correlation() const;

  double count = 0;
  double mean_x = 0;
  double mean_y = 0;
  double xx = 0;
  double yy = 0;
  double xy = 0;
};

/// The continuous ranked probability score of an ensemble, which is sorted in place.
double ensemble_crps(std::span<double> members, double truth);
/// The same score for a normal distribution (Gneiting et al. 2005, eq. 5).
double gaussian_crps(double mean, double variance, double truth);

}  // namespace dasim
