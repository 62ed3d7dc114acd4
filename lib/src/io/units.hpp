#pragma once

#include <optional>
#include <string>

namespace dasim {

/// What a number in the first unit must be multiplied by to give it in the second, as UDUNITS-2 has
/// it. Empty if either unit is unknown, or if they measure different things.
std::optional<double> unit_factor(const std::string& from, const std::string& to);

}  // namespace dasim
