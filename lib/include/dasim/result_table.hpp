#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace dasim {

/// A table of results, such as the one that is written to summary.csv.
struct ResultTable {
  struct Column {
    std::string name{};
    std::vector<double> numbers{};  ///< One per row. NaN for a word or an empty cell.
    /// Empty, or one per row: the word, or how a number is spelt if not in the shortest way.
    std::vector<std::string> texts{};
  };

  /// The number of rows.
  [[nodiscard]] std::size_t size() const { return columns.empty() ? 0 : columns[0].numbers.size(); }
  /// Null if there is no such column.
  [[nodiscard]] const Column* find(std::string_view column) const;
  /// NaN unless the cell exists and holds a finite number.
  [[nodiscard]] double number(std::size_t row, std::string_view column) const;
  /// The word, or the number with all its digits. Empty if there is no such column.
  [[nodiscard]] std::string text(std::size_t row, std::string_view column) const;

  std::string name{};  ///< The file's name, without ".csv".
  std::vector<Column> columns{};
};

}  // namespace dasim
