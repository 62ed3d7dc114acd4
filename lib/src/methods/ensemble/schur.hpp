#pragma once

#include <armadillo>

#include "numerics/block_weights.hpp"

namespace dasim {

inline constexpr const char* indefinite_taper_message =
    "the tapered innovation covariance is not positive definite; use a smooth taper that reaches "
    "less than halfway round a ring";

/// (rho o (A B')) columns, where o is the elementwise product and rho holds the taper weights
/// between the rows of A and those of B. The tapered matrix is never formed whole.
arma::mat tapered_product(const BlockWeights& rho, const arma::mat& a, const arma::mat& b,
                          const arma::mat& columns);

/// rho o (B B').
arma::mat tapered_gram(const BlockWeights& rho, const arma::mat& b);

}  // namespace dasim
