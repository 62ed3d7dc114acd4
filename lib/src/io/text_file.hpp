#pragma once

#include <filesystem>
#include <string>
#include "core/limits.hpp"

namespace dasim {

/// A text file as UTF-8 with "\n" line ends. Takes UTF-8, UTF-16 and Windows-1252, with or without
/// a byte-order mark, and any line end. Throws InputError.
std::string read_text_file(const std::filesystem::path& path,
                           std::size_t most_bytes = largest_text_bytes);
}  // namespace dasim
