#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/csv/reader.hpp"

namespace dasim {

/// A table whose columns have names, and perhaps units in their headings or in a row below them.
class NamedColumns {
 public:
  struct Column {
    std::size_t number;
    std::string name;  ///< In quotes, for messages.
    std::string unit;
  };

  /// The header is the first row that has a column of the first group of keys, or else of the next
  /// group. Rows above it are titles.
  NamedColumns(CsvFile file, const std::vector<std::vector<std::string>>& key_groups);

  /// Finds the row of units, drops a labelled row of totals, and checks the widths. Returns a
  /// warning or nothing. Throws InputError.
  std::string settle_rows(const std::vector<Column>& numeric);

  [[nodiscard]] const CsvFile& file() const { return file_; }
  [[nodiscard]] std::span<const CsvRow> data() const { return data_; }
  [[nodiscard]] Origin origin() const { return file_.origin(header_); }

  [[nodiscard]] std::optional<Column> find(const std::string& name) const;
  [[nodiscard]] Column require(const std::string& name) const;
  /// Whichever of several alternative columns the file has. Throws InputError if it has two.
  [[nodiscard]] std::optional<Column> one_of(const std::vector<std::string>& names) const;

 private:
  CsvFile file_;
  CsvRow header_;
  std::vector<std::string> units_;
  std::span<const CsvRow> data_;
};

}  // namespace dasim
