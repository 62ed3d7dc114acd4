#pragma once

#include <armadillo>

#include "models/held_suarez/scheme.hpp"

namespace dasim {

/// The zonal means of the model's climate as a state, with no meridional wind. A start from rest
/// would take over 2000 days to gain the equatorial jet at the top.
arma::vec zonal_climate(const CirculationScheme& scheme);

}  // namespace dasim
