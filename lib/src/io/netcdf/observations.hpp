#pragma once

#include "io/netcdf/file.hpp"
#include "io/observation_file.hpp"

namespace dasim {

/// Observations as CF's points, profiles, trajectories or time series, in any of their
/// representations, or on a grid. Throws InputError.
ObservationFile read_netcdf_observations(const std::filesystem::path& path,
                                         const ObservationContext& context);

}  // namespace dasim
