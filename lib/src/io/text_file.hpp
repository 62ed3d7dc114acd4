#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "core/limits.hpp"

namespace dasim {

/// A text file as UTF-8 with "\n" line ends. Takes UTF-8, UTF-16 and the code pages of Windows,
/// with or without a byte-order mark, and any line end. Throws InputError.
std::string read_text_file(const std::filesystem::path& path,
                           std::size_t most_bytes = largest_text_bytes);

/// A file does not name its code page, so that is a guess. This tells whether a word that was read
/// is the expected one, saved in another code page than the guess.
bool is_misdecoded(std::string_view read, std::string_view expected);
}  // namespace dasim
