#include "io/csv/numbers.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/text.hpp"

namespace dasim {
namespace {

// U+FF0B to U+FF19 are the full-width forms of + , - . / and the digits.
std::string in_narrow_letters(std::string_view cell) {
  std::string narrow;
  while (!cell.empty()) {
    const bool wide = cell.size() >= 3 && cell.starts_with("\xEF\xBC");
    narrow += wide ? static_cast<char>(static_cast<unsigned char>(cell[2]) - 0x60) : cell[0];
    cell.remove_prefix(wide ? 3 : 1);
  }
  return narrow;
}

// The cell as it is, unless the separator divides its whole part into thousands.
std::string ungrouped(const std::string& cell, std::string_view separator) {
  const auto digits_end = [&](std::size_t from) {
    return std::min(cell.find_first_not_of("0123456789", from), cell.size());
  };
  const std::size_t first = std::min(cell.find_first_of("0123456789"), cell.size());
  std::size_t end = digits_end(first);
  if (end == first || end > first + 3 || cell[first] == '0') return cell;
  std::string plain = cell.substr(0, end);
  while (cell.compare(end, separator.size(), separator) == 0) {
    const std::size_t start = end + separator.size();
    end = digits_end(start);
    if (end != start + 3) return cell;
    plain += cell.substr(start, 3);
  }
  return plain + cell.substr(end);
}

}  // namespace

std::optional<double> parse_cell(std::string_view cell, char decimal_mark) {
  const std::string_view other_mark = decimal_mark == '.' ? "," : ".";
  const auto plain = [&](std::string_view text) {
    return text.find(other_mark) == std::string_view::npos ? parse_real(text, decimal_mark)
                                                           : std::nullopt;
  };
  if (const std::optional<double> number = plain(cell)) return number;
  std::string text = in_narrow_letters(trim(cell));
  for (const std::string_view separator : std::array<std::string_view, 7>{
           other_mark, " ", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "'", "’"}) {
    text = ungrouped(text, separator);
  }
  return plain(text);
}

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 9> spellings = {"",     "na",   "nan",  "-nan", "n/a",
                                                         "#n/a", "null", "none", "<na>"};
  return std::ranges::find(spellings, lowercase(trim(cell))) != spellings.end();
}

}  // namespace dasim
