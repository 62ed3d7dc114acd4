#pragma once

#include "dasim/grid.hpp"
#include "io/netcdf/file.hpp"

namespace dasim {

// Places that a file describes other than by plain coordinates.

/// By the UGRID conventions. Empty for a variable that names no mesh.
struct Mesh {
  std::vector<const NetcdfFile::Variable*> coordinates{};
  arma::umat triangles{};  ///< Only for a variable at the nodes.
};

/// Throws InputError if a face names a node that the mesh lacks.
Mesh mesh_of(const NetcdfFile& file, const NetcdfFile::Variable& variable);

/// If the variable's `grid_mapping` is a rotated pole, gives the grid true longitudes and
/// latitudes.
void undo_rotated_pole(const NetcdfFile& file, const NetcdfFile::Variable& variable, Grid& grid);

/// NEMO writes 0 or -1 for both coordinates where it computes nothing. Those places become unknown.
void forget_stand_ins(Grid& grid);

}  // namespace dasim
