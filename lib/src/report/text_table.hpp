#pragma once

#include <string>
#include <vector>

#include "core/platform.hpp"

namespace dasim {

/// A table for people to read. The first row is the header.
using TextTable = std::vector<std::vector<std::string>>;

/// Aligned columns for a terminal. A column that is empty below its header is left out. To fit the
/// width, the headings are broken into lines first, and then the widest cells.
std::string aligned(const TextTable& table, std::size_t width = terminal_width());
/// Whether that leaves every cell below the header on one line.
bool fits(const TextTable& table, std::size_t width = terminal_width());

std::string markdown(const TextTable& table);

/// Breaks text into lines of at most `width` characters, each behind the prefix.
std::string wrapped(const std::string& text, const std::string& prefix,
                    std::size_t width = terminal_width());

}  // namespace dasim
