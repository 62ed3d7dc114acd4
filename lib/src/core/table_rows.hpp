#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <vector>

#include "core/no_value.hpp"
#include "dasim/options.hpp"
#include "dasim/result_table.hpp"

namespace dasim {

/// A number, a word or nothing, as in ResultTable::Column.
struct Cell {
  Cell() = default;
  Cell(double value) : number(value) {}
  template <std::integral Whole>
    requires(!std::same_as<Whole, bool>)
  Cell(Whole count) : number(static_cast<double>(count)) {}
  template <std::same_as<bool> Flag>  // A template, since a pointer would convert to a plain bool.
  Cell(Flag flag) : text(flag ? "true" : "false") {}
  Cell(std::string word) : text(std::move(word)) {}
  Cell(std::string_view word) : text(word) {}
  Cell(const char* word) : text(word) {}
  /// A number keeps the spelling that it has in a recipe, such as 8.0.
  Cell(const Value& value);
  static Cell spelt(double value, std::string spelling);

  /// The word, or the number with all its digits.
  [[nodiscard]] std::string shown() const;

  double number = no_value;
  std::string text{};
};

using Cells = std::vector<Cell>;

Cells& operator+=(Cells& first, const Cells& second);
[[nodiscard]] Cells operator+(Cells first, const Cells& second);

void add_columns(ResultTable& table, const std::vector<std::string>& names);
/// The row must have a cell for each column.
void add_row(ResultTable& table, const Cells& row);
void add_cell(ResultTable::Column& column, const Cell& cell);
Cell cell_at(const ResultTable::Column& column, std::size_t row);
/// Empty if there is no such column.
Cell cell_at(const ResultTable& table, std::size_t row, std::string_view column);

}  // namespace dasim
