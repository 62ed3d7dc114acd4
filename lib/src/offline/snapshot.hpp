#pragma once

#include "dasim/grid.hpp"
#include "scores/observation_fit.hpp"

namespace dasim {

/// The moments have a row for each point of the grids, with NaN at gaps: the mean and the variance.
/// Each of the first few fields is shown at the level where it changed most.
Snapshot take_snapshot(const std::vector<Grid>& grids, const arma::mat& before,
                       const arma::mat& after, const std::vector<ObservationFit>& fits);

}  // namespace dasim
