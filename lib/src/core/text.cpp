#include "core/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <numeric>

namespace dasim {
namespace {

// Levenshtein distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, diagonal + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" ", "\t", "\xC2\xA0"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

std::vector<std::string_view> split_words(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return words;
}

std::optional<double> parse_real(std::string_view text, char decimal_mark) {
  std::string word(trim(text));
  constexpr std::string_view typeset_minus = "\xE2\x88\x92";
  if (word.starts_with(typeset_minus)) word.replace(0, typeset_minus.size(), 1, '-');
  for (char& c : word) {
    if (c == decimal_mark) c = '.';
    if (c == 'D' || c == 'd') c = 'e';  // Fortran's exponent.
  }
  // Fortran drops the letter before an exponent of three digits.
  if (const std::size_t size = word.size();
      size > 6 && (word[size - 4] == '-' || word[size - 4] == '+') && word[size - 5] >= '0' &&
      word[size - 5] <= '9' && word.find('.') != std::string::npos) {
    word.insert(size - 4, 1, 'e');
  }
  const char* first = word.data() + (word.starts_with('+') && !word.starts_with("+-") ? 1 : 0);
  const char* last = word.data() + word.size();
  double number = 0;
  const auto [end, error] = std::from_chars(first, last, number);
  if (end != last || error == std::errc::invalid_argument) return std::nullopt;
  if (error == std::errc()) return number;
  const bool tiny = lowercase(word).find("e-") != std::string::npos;
  return tiny ? 0 : std::numeric_limits<double>::infinity();
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string shortened(std::string_view text, std::size_t most) {
  if (text.size() <= most) return std::string(text);
  while (most > 0 && (static_cast<unsigned char>(text[most]) & 0xC0U) == 0x80U) --most;
  return fmt::format("{}…", text.substr(0, most));
}

std::string suggest(std::string_view unknown, const std::vector<std::string>& valid) {
  if (valid.empty()) return "there are none";
  const std::string wanted = lowercase(unknown);
  const auto distance = [&](const std::string& name) { return edit_distance(wanted, name); };
  const auto nearest = std::ranges::min_element(valid, {}, distance);
  if (distance(*nearest) <= 1 + (wanted.size() / 4)) {
    return fmt::format("did you mean '{}'?", *nearest);
  }
  return "choose from " + join(valid);
}

}  // namespace dasim
