#pragma once

#include "dasim/grid.hpp"
#include "io/netcdf/file.hpp"
#include "io/netcdf/heights.hpp"

namespace dasim {

/// What the user says of a file's grids.
struct GridHints {
  std::string member_dimension{};
  std::vector<std::string>
      heights{};  ///< Variables, or sums of them, that hold heights or pressures.
  std::vector<std::string> masks{};  ///< Variables that are 0 at gaps.
  /// Whether places on the globe are wanted. Longitudes and latitudes are then sought even if no
  /// attribute names them, and a rotated pole is undone.
  bool seek_globe = false;
};

/// The grid of a variable, without its member dimension and those of one point.
struct NetcdfGrid {
  Grid grid;
  std::vector<std::string> dimensions{};  ///< The names of the grid's.
  std::optional<HeightField> heights{};
  std::string mask{};
  std::array<std::string, 3> sources{};  ///< The variable from which each axis was read, if any.
  std::vector<std::string> notes{};      ///< What was assumed.
};

/// Throws InputError.
NetcdfGrid read_grid(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                     const GridHints& hints);

/// For each dimension of a variable that gives a value at every point of a grid, the number of the
/// grid's dimension that it runs along: the same, or a staggered one with a point more or fewer.
/// Those of the members and of one point get the grid's rank. Empty if the variable does not fit.
std::optional<std::vector<std::size_t>> match_dimensions(const NetcdfFile::Variable& variable,
                                                         const NetcdfGrid& grid,
                                                         const std::string& member_dimension,
                                                         bool staggered);

}  // namespace dasim
