#pragma once

#include <armadillo>
#include <functional>

#include "methods/serial/serial_steps.hpp"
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

/// So many rows, each of which links so many indices with weight 1.
BlockWeights unit_weights(std::size_t rows, std::size_t links);

/// Anderson (2003): each observation in turn updates its own predictions, by adjustment or with its
/// perturbations, and the change is regressed on the state and on the predictions still to be used.
/// A null reach means no localization.
void serial_update(Sample& state, SerialSteps steps, const SerialReach* reach,
                   const SerialWatcher& watcher = {});

}  // namespace dasim
