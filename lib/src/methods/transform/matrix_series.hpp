#pragma once

#include <armadillo>

namespace dasim {

/// (I + C)^(-1/2) for a symmetric positive semidefinite C, from a few matrix products. Empty if C
/// is so large that a decomposition is faster.
arma::mat inverse_root_by_series(const arma::mat& c);

}  // namespace dasim
