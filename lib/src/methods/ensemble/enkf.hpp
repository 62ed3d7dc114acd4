#pragma once

#include "dasim/observations.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// x_j += K (y + e_j - h(x_j)), with one column of perturbations e per member. The gain uses R
/// itself, not the perturbations' sample covariance.
void perturbed_observation_update(Sample& state, const Sample& predicted,
                                  const Observations& observations, const arma::mat& perturbations);

}  // namespace dasim
