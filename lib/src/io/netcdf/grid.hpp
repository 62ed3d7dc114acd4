#pragma once

#include "dasim/grid.hpp"
#include "io/netcdf/file.hpp"

namespace dasim {

/// The grid of a variable, without its member dimension and those of one point. Its coordinates
/// are found by the CF conventions, or else by their names. Throws InputError.
Grid read_grid(const NetcdfFile& file, const NetcdfFile::Variable& variable,
               const std::string& member_dimension);

/// Whether the variable only describes others: as their coordinate or its bounds.
bool is_coordinate(const NetcdfFile& file, const NetcdfFile::Variable& variable);

}  // namespace dasim
