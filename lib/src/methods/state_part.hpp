#pragma once

#include <functional>

#include "numerics/block_weights.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// Some of a state's variables: so many layers, one after the other, that all lie at the same
/// points.
struct StatePart {
  Sample state;
  std::size_t layers = 1;
  /// With localization: a row for each block of points, linking the observations that reach it.
  const BlockWeights* weights = nullptr;
  arma::mat inflation{};  ///< As Estimate::inflation, if the state has that.
  arma::mat ranges{};     ///< As Bounds::ranges, for a filter that uses them.

  [[nodiscard]] std::size_t points() const { return state.mean.n_elem / layers; }
};

class SiteIndex;

/// What a filter that does not see the state must know of the observations.
struct ObservedSites {
  const SiteIndex* index = nullptr;  ///< With localization.
  arma::mat ranges{};  ///< The bounds of what they observe, for a filter that uses them.
};

/// An analysis whose pass through the observations is done. It updates any part of the state
/// without the others, and any thread may call it.
using PartUpdate = std::function<void(StatePart&)>;

}  // namespace dasim
