#include "report/text_table.hpp"

#include <algorithm>
#include <sstream>

namespace dasim {
namespace {

// Counts characters, not the bytes of their UTF-8.
std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(std::ranges::count_if(
      text, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U; }));
}

// A label must not move the cursor or break a row.
std::string printable(std::string text) {
  std::ranges::replace_if(text, [](char c) { return static_cast<unsigned char>(c) < 0x20; }, ' ');
  return text;
}

}  // namespace

std::string aligned(const TextTable& table) {
  std::vector<std::string> lines(table.size());
  for (std::size_t column = 0; column < table.front().size(); ++column) {
    std::size_t width = 0;
    for (std::size_t row = 1; row < table.size(); ++row) {
      width = std::max(width, width_of(table[row][column]));
    }
    if (width == 0) continue;
    width = std::max(width, width_of(table[0][column])) + 2;
    for (std::size_t row = 0; row < table.size(); ++row) {
      const std::string& cell = table[row][column];
      lines[row] += printable(cell) + std::string(width - width_of(cell), ' ');
    }
  }
  std::string text;
  for (const std::string& line : lines) {
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string markdown(const TextTable& table) {
  std::string text;
  for (const auto& row : table) {
    for (const std::string& cell : row) {
      text += "| ";
      for (const char c : printable(cell)) {
        text += c == '|' ? std::string("\\|") : std::string(1, c);
      }
      text += ' ';
    }
    text += "|\n";
    if (&row != &table.front()) continue;
    for (std::size_t column = 0; column < row.size(); ++column) text += "| --- ";
    text += "|\n";
  }
  return text;
}

std::string wrapped(const std::string& text, const std::string& prefix, std::size_t width) {
  std::istringstream words(text);
  std::string lines;
  std::string line = prefix;
  for (std::string word; words >> word;) {
    if (line != prefix && width_of(line) + 1 + width_of(word) > width) {
      lines += line + '\n';
      line = prefix;
    }
    line += line == prefix ? word : ' ' + word;
  }
  return lines + line + '\n';
}

}  // namespace dasim
