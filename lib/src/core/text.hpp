#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dasim {

/// Without surrounding spaces, tabs and no-break spaces.
std::string_view trim(std::string_view text);
std::string lowercase(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");
/// The stretches between any of the separators.
std::vector<std::string_view> split_words(std::string_view text, std::string_view separators);
/// Reads a number, also with a Fortran exponent, or inf or nan. Empty for other text.
std::optional<double> parse_real(std::string_view text, char decimal_mark = '.');
/// "1 case", "2 cases".
std::string counted(std::size_t count, std::string_view noun);

/// Cuts the text to at most `most` bytes, never within a character, and marks a cut by an ellipsis.
std::string shortened(std::string_view text, std::size_t most);

/// The remedy for an unknown name: the nearest valid one if any is close, else all of them.
std::string suggest(std::string_view unknown, const std::vector<std::string>& valid);

}  // namespace dasim
