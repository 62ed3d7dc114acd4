#include "core/table_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"

namespace dasim {

Cell::Cell(const Value& value)
    : number(as_number(value).value_or(no_value)), text(to_plain(value)) {}

Cell Cell::spelt(double value, std::string spelling) {
  Cell cell(value);
  if (spelling != cell.shown()) cell.text = std::move(spelling);
  return cell;
}

std::string Cell::shown() const {
  return !text.empty() || std::isnan(number) ? text : fmt::format("{}", number);
}

Cells& operator+=(Cells& first, const Cells& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Cells operator+(Cells first, const Cells& second) {
  first += second;
  return first;
}

void add_columns(ResultTable& table, const std::vector<std::string>& names) {
  for (const std::string& name : names) table.columns.push_back({name});
}

void add_row(ResultTable& table, const Cells& row) {
  if (row.size() != table.columns.size()) {
    throw std::logic_error(fmt::format("a row does not fit the table {}", table.name));
  }
  for (std::size_t i = 0; i < row.size(); ++i) add_cell(table.columns[i], row[i]);
}

void add_cell(ResultTable::Column& column, const Cell& cell) {
  if (!cell.text.empty() || !column.texts.empty()) {
    column.texts.resize(column.numbers.size());
    column.texts.push_back(cell.text);
  }
  column.numbers.push_back(cell.number);
}

Cell cell_at(const ResultTable::Column& column, std::size_t row) {
  Cell cell(column.numbers.at(row));
  if (!column.texts.empty()) cell.text = column.texts.at(row);
  return cell;
}

Cell cell_at(const ResultTable& table, std::size_t row, std::string_view column) {
  const ResultTable::Column* found = table.find(column);
  return found != nullptr ? cell_at(*found, row) : Cell();
}

const ResultTable::Column* ResultTable::find(std::string_view column) const {
  const auto found = std::ranges::find(columns, column, &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

double ResultTable::number(std::size_t row, std::string_view column) const {
  const Column* found = find(column);
  return found != nullptr && std::isfinite(found->numbers.at(row)) ? found->numbers[row] : no_value;
}

std::string ResultTable::text(std::size_t row, std::string_view column) const {
  return cell_at(*this, row, column).shown();
}

}  // namespace dasim
