#pragma once

#include "dasim/ensemble.hpp"
#include "space/layout.hpp"

namespace dasim {

/// Throws InputError unless the members are finite and the grids fit them.
void require_well_formed(const Ensemble& ensemble);

/// The ensemble's grids, with the period that the settings give. The vertical counts in distances
/// on a plane, and on the sphere only if the settings have a length for it. Throws InputError.
Layout layout_of(const Ensemble& ensemble, const Settings& settings);

}  // namespace dasim
