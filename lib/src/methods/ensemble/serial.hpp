#pragma once

#include <armadillo>

#include "numerics/block_weights.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// Scalar observations with independent errors, in the order of their use.
struct SerialObservations {
  Sample predicted;
  arma::vec values;
  arma::vec variances;
};

/// What each observation touches: one row per observation, linking blocks.
struct SerialReach {
  BlockWeights state;
  BlockWeights observations;
};

/// Anderson (2003): each observation adjusts its own predictions, and the change is regressed on
/// the state and on the predictions still to be used. A null reach means no localization.
void serial_adjustment(Sample& state, const SerialObservations& observations,
                       const SerialReach* reach);

}  // namespace dasim
