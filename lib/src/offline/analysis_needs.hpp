#pragma once

#include "offline/tile_analysis.hpp"

namespace dasim {

// What is checked before any member is read. `in_parts` says whether the method can analyze each
// tile alone.

/// Throws InputError for a key that cannot work with this method, these grids or these
/// observations.
void refuse_unusable_keys(const TileWork& work, const ObservationRows& rows, bool in_parts);

/// Throws InputError if the budget has no room for what stays in memory, and a smallest tile.
void reserve_memory(const TileWork& work, const AnalysisRequest& request, bool in_parts,
                    Workspace& workspace);

}  // namespace dasim
