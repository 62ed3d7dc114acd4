#include "io/csv/writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.hpp"

namespace dasim {

CsvWriter& CsvWriter::text(std::string_view text) {
  // Text that starts with an apostrophe gets another, so that a reader can always remove one.
  const std::string_view shown = trim(text);
  const bool formula =
      !shown.empty() && std::string_view("=+-@\r'").find(shown[0]) != std::string::npos;
  return formula ? verbatim(fmt::format("'{}", text)) : verbatim(text);
}

CsvWriter& CsvWriter::verbatim(std::string_view text) {
  start_cell();
  const bool plain =
      text.find_first_of(",;\t\"\n\r#") == std::string::npos && trim(text) == text &&
      (dialect_.delimiter != ' ' || (!text.empty() && text.find(' ') == std::string::npos));
  if (plain) {
    text_ += text;
    return *this;
  }
  text_ += '"';
  for (const char c : text) text_.append(c == '"' ? 2 : 1, c);
  text_ += '"';
  return *this;
}

CsvWriter& CsvWriter::number(double number) {
  start_cell();
  if (std::isnan(number)) return *this;
  const auto start = std::ssize(text_);
  fmt::format_to(std::back_inserter(text_), "{}", number);
  if (dialect_.decimal_comma) std::replace(text_.begin() + start, text_.end(), '.', ',');
  return *this;
}

CsvWriter& CsvWriter::real(double value) {
  const std::size_t start = text_.size();
  number(value);
  if (text_.find_first_not_of("-0123456789", start + 1) == std::string::npos) {
    text_ += dialect_.decimal_comma ? ",0" : ".0";
  }
  return *this;
}

void CsvWriter::end_row() {
  text_ += '\n';
  row_started_ = false;
}

std::string CsvWriter::take() { return std::exchange(text_, {}); }

void CsvWriter::start_cell() {
  if (row_started_) text_ += dialect_.delimiter;
  row_started_ = true;
}

}  // namespace dasim
