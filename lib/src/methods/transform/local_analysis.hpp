#pragma once

#include "methods/ensemble/ensemble_space.hpp"
#include "numerics/block_weights.hpp"

namespace dasim {

/// For each variable, the symmetric square-root analysis in which the inverse error variances carry
/// the taper (Hunt et al. 2007). The scales turn the predicted deviations into S and the innovation
/// into d. The weights have one row per block of variables.
void local_square_root_analysis(Sample& state, const arma::mat& predicted, arma::vec innovation,
                                arma::vec scales, const BlockWeights& weights);

/// The plain form of the local analysis: one ETKF for all these variables, with these weights.
void shared_local_analysis(Sample& state, const arma::uvec& variables,
                           const ScaledObservations& scaled, const arma::uvec& observations,
                           const arma::vec& weights);

}  // namespace dasim
