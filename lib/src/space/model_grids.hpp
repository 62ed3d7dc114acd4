#pragma once

#include <vector>

#include "dasim/grid.hpp"
#include "dasim/model.hpp"

namespace dasim {

/// Which axes of a Grid the rows of a geometry stand for. Two rows on a plane are x and z. Empty if
/// there are more rows than a grid has axes.
std::vector<std::size_t> grid_axes_of(const Geometry& geometry);

/// The grid of a model's field: rectangular if its variables are ordered as one, and else a list of
/// scattered points. Without a geometry it has no axes.
Grid grid_of_field(const Field& field, const Geometry* geometry);

}  // namespace dasim
