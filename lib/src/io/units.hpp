#pragma once

#include <optional>
#include <string>

namespace dasim {

/// The factor that converts a number from the first unit to the second, by UDUNITS-2. Empty if
/// either unit is unknown, or if they measure different things.
std::optional<double> unit_factor(const std::string& from, const std::string& to);

}  // namespace dasim
