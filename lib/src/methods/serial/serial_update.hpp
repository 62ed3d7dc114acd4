#pragma once

#include <armadillo>
#include <functional>

#include "methods/ensemble/scalar_observations.hpp"
#include "numerics/block_weights.hpp"

namespace dasim {

/// What each observation touches: one row per observation, linking blocks.
struct SerialReach {
  BlockWeights state;
  BlockWeights observations;  ///< Only the blocks that hold later observations.
};

/// Called just before an observation is used, for each variable in its reach. The influence is the
/// taper weight times the absolute correlation of the two.
using SerialWatcher =
    std::function<void(std::size_t observation, std::size_t variable, double influence)>;

/// What observation k does to its own predictions, divided by their sum of squares. Both vectors
/// hold N deviations and then the mean.
void find_serial_change(const ScalarObservations& observations, std::size_t k,
                        const arma::vec& predictions, arma::vec& change);

/// Anderson (2003): each observation in turn updates its own predictions, by adjustment or with its
/// perturbations, and the change is regressed on the state and on the predictions still to be used.
/// A null reach means no localization.
void serial_update(Sample& state, const ScalarObservations& observations, const SerialReach* reach,
                   const SerialWatcher& watcher = {});

}  // namespace dasim
