#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "io/csv/reader.hpp"

namespace dasim {

/// Builds CSV text cell by cell (RFC 4180, with "\n" line ends).
class CsvWriter {
 public:
  explicit CsvWriter(CsvDialect dialect = {}) : dialect_(dialect) {}

  /// Text that a spreadsheet would take for a formula gets a leading apostrophe.
  CsvWriter& text(std::string_view text);
  /// Text exactly as given, for cells that came from the user's own table.
  CsvWriter& verbatim(std::string_view text);
  /// The shortest digits that read back as the same number; an empty cell for NaN.
  CsvWriter& number(double number);
  /// As `number`, but 2 is written 2.0, so that a row of data never looks like column numbers.
  CsvWriter& real(double value);
  void end_row();

  [[nodiscard]] std::size_t size() const { return text_.size(); }
  /// Hands over what has been written so far.
  std::string take();

 private:
  void start_cell();

  CsvDialect dialect_;
  std::string text_;
  bool row_started_ = false;
};

}  // namespace dasim
