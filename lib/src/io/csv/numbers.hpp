#pragma once

#include <optional>
#include <string_view>

namespace dasim {

/// A cell as a number with this decimal mark. It may have thousands separators, which must stand
/// between groups of three digits, and full-width digits. Empty for other text.
std::optional<double> parse_cell(std::string_view cell, char decimal_mark);

/// Empty, NA, NaN and the like.
bool is_missing(std::string_view cell);

}  // namespace dasim
