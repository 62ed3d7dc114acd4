#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace dasim {

/// The offset at which the values of each variable of a classic file begin. Throws InputError if
/// the header is damaged. Call it before the library opens the file, since that trusts the counts
/// and lengths that it finds.
std::vector<std::uint64_t> scan_classic_header(const std::filesystem::path& path);

/// The format keeps its parts at multiples of four bytes.
constexpr std::uint64_t padded_to_words(std::uint64_t bytes) { return (bytes + 3) / 4 * 4; }

}  // namespace dasim
