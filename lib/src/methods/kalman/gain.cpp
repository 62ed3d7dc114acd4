#include "methods/kalman/gain.hpp"

#include "dasim/error.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

InnovationCovariance::InnovationCovariance(const arma::mat& predicted_covariance,
                                           const Covariance& error) {
  const arma::mat total = symmetrized(predicted_covariance) + error.dense();
  if (!total.is_finite() || !arma::chol(lower_, total, "lower")) {
    throw Divergence(
        "the innovation covariance is not positive definite; try model noise or a larger "
        "observation variance");
  }
}

arma::mat InnovationCovariance::solve(const arma::mat& columns) const {
  const arma::mat half = arma::solve(arma::trimatl(lower_), columns, arma::solve_opts::fast);
  return arma::solve(arma::trimatu(lower_.t()), half, arma::solve_opts::fast);
}

double InnovationCovariance::log_likelihood(const arma::vec& innovation) const {
  return gaussian_log_density(innovation.n_elem, 2 * arma::accu(arma::log(lower_.diag())),
                              arma::dot(innovation, solve(innovation)));
}

// Joseph's form of the posterior stays positive under rounding.
KalmanUpdate::KalmanUpdate(const arma::mat& prior, const arma::mat& h, const Covariance& error)
    : predicted_covariance(h * prior * h.t()),
      innovation_covariance(predicted_covariance, error),
      gain(innovation_covariance.solve(h * prior).t()),
      retention(arma::eye(arma::size(prior)) - gain * h),
      posterior(symmetrized(retention * prior * retention.t() + gain * error.dense() * gain.t())) {}

}  // namespace dasim
