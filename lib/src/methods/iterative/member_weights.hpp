#pragma once

#include <armadillo>

namespace dasim {

/// One Gauss-Newton step for members m + A W, where the prior has the mean m, the deviations A and
/// W = I (Raanes et al. 2019). The present members' predictions have the deviations `predicted` and
/// leave the innovation, both in units of the errors. With perturbations of the observations, each
/// member fits its own. Without, W gets the symmetric root (Bocquet and Sakov 2014).
void improve_member_weights(arma::mat& weights, const arma::mat& predicted,
                            const arma::vec& innovation, const arma::mat& perturbations);

}  // namespace dasim
