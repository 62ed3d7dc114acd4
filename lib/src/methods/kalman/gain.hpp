#pragma once

#include <armadillo>

#include "dasim/covariance.hpp"

namespace dasim {

/// The innovation covariance Z = H P H' + R, factored once.
class InnovationCovariance {
 public:
  /// Throws Divergence unless Z is positive definite.
  InnovationCovariance(const arma::mat& predicted_covariance, const Covariance& error);

  /// Z^-1 columns.
  [[nodiscard]] arma::mat solve(const arma::mat& columns) const;
  [[nodiscard]] double log_likelihood(const arma::vec& innovation) const;

 private:
  arma::mat lower_;  // The Cholesky factor.
};

/// The Kalman analysis for a prior covariance P, an operator H and errors R.
struct KalmanUpdate {
  KalmanUpdate(const arma::mat& prior, const arma::mat& h, const Covariance& error);

  arma::mat predicted_covariance;  ///< H P H'.
  InnovationCovariance innovation_covariance;
  arma::mat gain;       ///< K = P H' Z^-1.
  arma::mat retention;  ///< I - K H.
  arma::mat posterior;
};

}  // namespace dasim
