#pragma once

#include <armadillo>

namespace dasim {

/// (I + S'S)^(-1/2), from a few matrix products. Empty if S is so large that a decomposition is
/// faster.
arma::mat inverse_root_by_series(const arma::mat& s);

}  // namespace dasim
