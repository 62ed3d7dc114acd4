#pragma once

#include "core/remarks.hpp"
#include "dasim/ensemble.hpp"
#include "space/levels.hpp"

namespace dasim {

// An observation's coordinates in a grid's own terms. Like is converted, and unlike is refused by
// an InputError without the file and line.

/// NaN for a coordinate that is not given.
std::array<double, 2> horizontal_on(const Grid& grid, const ObservationRecord& record,
                                    Remarks& remarks);

/// `field_heights` has the kind and unit of the true heights, if those differ by column or member.
Elevation elevation_on(const Grid& grid, const Grid::Axis* field_heights,
                       const ObservationRecord& record, Remarks& remarks);

/// The factor that turns heights of one kind and unit into the other. Empty if they are unlike.
std::optional<double> height_factor(Vertical kind, const std::string& units, const Grid::Axis& to);
/// As in "pressures in hPa".
std::string heights_text(const Grid::Axis& axis);

}  // namespace dasim
