#include "report/text_table.hpp"

#include <algorithm>
#include <ranges>

#include "core/text.hpp"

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

// Breaks between words, and within a word only if it is longer than a line.
std::vector<std::string> lines_of(const std::string& text, std::size_t width) {
  if (width_of(text) <= width) return {printable(text)};
  std::vector<std::string> lines(1);
  std::vector<std::string> words;
  for (const std::string_view word : split_words(text, " \t\n")) {
    // A number stays on one line with its error.
    if (!words.empty() && (word == "±" || words.back().ends_with("±"))) {
      words.back().append(" ").append(printable(std::string(word)));
    } else {
      words.push_back(printable(std::string(word)));
    }
  }
  for (const std::string& word : words) {
    if (!lines.back().empty() && width_of(lines.back()) + 1 + width_of(word) > width) {
      lines.emplace_back();
    }
    if (!lines.back().empty()) lines.back() += ' ';
    for (const char c : word) {
      if (width_of(lines.back() + c) > width) lines.emplace_back();
      lines.back() += c;
    }
  }
  return lines;
}

// A heading such as "observations.every" may also break after its dot.
std::string breakable(std::string heading, std::size_t width) {
  const std::size_t dot = heading.find('.');
  if (width_of(heading) > width && dot != std::string::npos) heading.insert(dot + 1, " ");
  return heading;
}

// Of each column's widest cell, and its heading either whole or in words. 0 for an empty column.
std::vector<std::size_t> widths_of(const TextTable& table, bool whole_headings) {
  std::vector<std::size_t> widths(table.front().size());
  for (std::size_t column = 0; column < widths.size(); ++column) {
    std::size_t& width = widths[column];
    for (std::size_t row = 1; row < table.size(); ++row) {
      width = std::max(width, width_of(table[row][column]));
    }
    if (width == 0) continue;
    const std::string heading = whole_headings ? table[0][column] : breakable(table[0][column], 0);
    for (const std::string_view part : split_words(heading, whole_headings ? "" : " ")) {
      width = std::max(width, width_of(std::string(part)));
    }
  }
  return widths;
}

std::size_t total_of(const std::vector<std::size_t>& widths) {
  std::size_t total = 0;
  for (const std::size_t width : widths) total += width > 0 ? width + 2 : 0;
  return std::max<std::size_t>(total, 2) - 2;
}

}  // namespace

bool fits(const TextTable& table, std::size_t width) {
  return total_of(widths_of(table, false)) <= width;
}

std::string aligned(const TextTable& table, std::size_t width) {
  constexpr std::size_t narrowest = 6;
  std::vector<std::size_t> widths = widths_of(table, true);
  const std::vector<std::size_t> least = widths_of(table, false);
  // The heading that wastes the most room gives way first.
  while (total_of(widths) > width && widths != least) {
    const auto spare = [&](std::size_t column) { return widths[column] - least[column]; };
    --widths[std::ranges::max(std::views::iota(std::size_t{0}, widths.size()), {}, spare)];
  }
  while (total_of(widths) > width && std::ranges::max(widths) > narrowest) {
    --*std::ranges::max_element(widths);
  }
  std::string text;
  for (const std::vector<std::string>& row : table) {
    std::vector<std::string> lines;
    std::size_t start = 0;
    for (std::size_t column = 0; column < widths.size(); ++column) {
      if (widths[column] == 0) continue;
      const std::vector<std::string> parts =
          lines_of(&row == table.data() ? breakable(row[column], widths[column]) : row[column],
                   widths[column]);
      lines.resize(std::max(lines.size(), parts.size()));
      for (std::size_t k = 0; k < parts.size(); ++k) {
        lines[k] += std::string(start - width_of(lines[k]), ' ') + parts[k];
      }
      start += widths[column] + 2;
    }
    for (const std::string& line : lines) {
      text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    }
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
  std::string lines;
  for (const std::string& line : lines_of(text, width - prefix.size())) {
    lines += prefix + line + '\n';
  }
  return lines;
}

}  // namespace dasim
