#pragma once

#include "methods/ensemble/ensemble_space.hpp"
#include "numerics/block_weights.hpp"

namespace dasim {

/// For each variable, the symmetric square-root analysis in which the inverse error variances carry
/// the taper (Hunt et al. 2007).
class LocalAnalysis {
 public:
  /// The scales turn the predicted deviations into S and the innovation into d.
  LocalAnalysis(const arma::mat& predicted, arma::vec innovation, arma::vec scales);

  /// The state is so many layers at the same points, and the weights have a row per block of
  /// points.
  void apply(Sample& state, const BlockWeights& weights, std::size_t layers = 1) const;

 private:
  arma::mat rows_;
  arma::vec squares_;
  arma::vec innovation_;
};

/// The plain form of the local analysis: one ETKF for all these variables, with these weights.
void shared_local_analysis(Sample& state, const arma::uvec& variables,
                           const ScaledObservations& scaled, const arma::uvec& observations,
                           const arma::vec& weights);

}  // namespace dasim
