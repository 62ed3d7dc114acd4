#pragma once

#include "space/surface.hpp"

namespace dasim {

/// For a grid that has both horizontal coordinates at each column: curvilinear, a mesh, or
/// scattered.
std::unique_ptr<Surface> irregular_surface(const Grid& grid);

}  // namespace dasim
