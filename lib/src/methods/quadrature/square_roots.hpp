#pragma once

#include <armadillo>

// Ways to fit the quadrature's covariance a a' + b b' / 2 into as many columns as a has.
namespace dasim {

/// Drops the part of b that lies outside the span of a.
arma::mat projected_root(const arma::mat& a, const arma::mat& b);

/// King et al. (2020), eq. 4.4. It is exact only if a and b span the same space.
arma::mat literal_root(const arma::mat& a, const arma::mat& b);

}  // namespace dasim
