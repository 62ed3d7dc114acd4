#pragma once

#include <filesystem>

#include "dasim/model.hpp"
#include "models/physical_model.hpp"

namespace dasim {

/// Writes the members of a model on the globe as a CF file, with a variable for each field. Its
/// time counts from 2000-01-01.
void write_netcdf_members(const std::filesystem::path& path, const Model& model,
                          const PhysicalModel& physical, const arma::mat& members, double time);

}  // namespace dasim
