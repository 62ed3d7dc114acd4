#pragma once

#include <string>
#include <vector>

namespace dasim {

/// A table for people to read. The first row is the header.
using TextTable = std::vector<std::vector<std::string>>;

/// Aligned columns for a terminal. A column that is empty below its header is left out.
std::string aligned(const TextTable& table);
std::string markdown(const TextTable& table);

/// Breaks text into lines of at most `width` characters, each behind the prefix.
std::string wrapped(const std::string& text, const std::string& prefix, std::size_t width = 100);

}  // namespace dasim
