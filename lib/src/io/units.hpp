#pragma once

#include <optional>
#include <string>

namespace dasim {

/// Whether UDUNITS-2 knows the unit, in any usual spelling.
bool is_known_unit(const std::string& unit);

/// x in one unit is factor * x + offset in another.
struct Conversion {
  double factor = 1;
  double offset = 0;

  [[nodiscard]] double operator()(double value) const { return (factor * value) + offset; }
};

/// Empty if either unit is unknown, or if they measure different things.
std::optional<Conversion> unit_conversion(const std::string& from, const std::string& to);
/// As above, for units that have the same zero.
std::optional<double> unit_factor(const std::string& from, const std::string& to);

/// The seconds in a text such as "6h" or "90 min". Empty for a plain number and for other text.
std::optional<double> parse_duration(const std::string& text);

}  // namespace dasim
