#pragma once

#include <armadillo>

#include "dasim/observations.hpp"
#include "numerics/gram_spectrum.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// The observations in units of their errors. With predicted deviations Y and N members,
///   S = R^(-1/2) Y / sqrt(N - 1),   d = R^(-1/2) (y - mean prediction) / sqrt(N - 1).
struct ScaledObservations {
  ScaledObservations(const Sample& predicted, const Observations& observations);
  ScaledObservations(arma::mat scaled_deviations, arma::vec scaled_innovation)
      : s(std::move(scaled_deviations)), d(std::move(scaled_innovation)) {}

  arma::mat s;
  arma::vec d;
};

/// The analysis in the span of the members, where S'S = V diag(lambda) V'. The filters that work
/// here differ only in the factor by which they shrink the deviations along each column of V.
class EnsembleSpace {
 public:
  explicit EnsembleSpace(const ScaledObservations& scaled);
  EnsembleSpace(const Sample& predicted, const Observations& observations);

  [[nodiscard]] const arma::vec& lambda() const { return spectrum_.values; }
  /// V'S'd.
  [[nodiscard]] const arma::vec& projected_innovation() const { return projected_; }
  /// (I + S'S)^-1 S' columns: the weights on the deviations that the Kalman gain gives, in the
  /// basis V.
  [[nodiscard]] arma::mat gain_weights(const arma::mat& columns) const;
  [[nodiscard]] const arma::mat& basis() const { return spectrum_.vectors; }

  /// Rescales the space as if the prior deviations had been multiplied by the factor.
  void scale_prior(double factor);

  /// Moves the mean by the Kalman gain, and multiplies the deviations by V diag(shrink) V' within
  /// the span of V.
  void apply(Sample& state, const arma::vec& shrink) const;
  /// The symmetric square root (Hunt et al. 2007): shrink = (1 + lambda)^(-1/2).
  void apply_square_root(Sample& state) const { apply(state, 1 / arma::sqrt(1 + lambda())); }

  /// log N(y; mean prediction, Y Y' / (N - 1) + R).
  [[nodiscard]] double log_likelihood() const;

 private:
  GramSpectrum spectrum_;
  arma::vec innovation_;
  arma::vec projected_;
  double error_log_determinant_ = 0;
};

}  // namespace dasim
