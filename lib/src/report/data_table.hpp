#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

/// No value unless the cell is a finite number.
double number_in(const std::string& cell);

/// A result table, read back for claims, figures and pages.
class DataTable {
 public:
  using Rows = std::vector<std::size_t>;

  DataTable(std::string name, std::string_view csv);

  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] bool has(const std::string& column) const;
  /// Throws InputError, with the nearest name, unless the table has the column.
  void require(const std::string& column, const Origin& origin) const;

  /// Empty if there is no such column.
  [[nodiscard]] const std::string& text(std::size_t row, const std::string& column) const;
  /// No value for an empty cell or a word.
  [[nodiscard]] double number(std::size_t row, const std::string& column) const;

  /// The rows in which each named column holds the given value, or one of a list of values.
  [[nodiscard]] Rows select(const Table& where = {}) const;
  /// The rows that agree in the columns, as groups in the order of their first rows.
  [[nodiscard]] std::vector<Rows> group(const Rows& rows, const std::vector<std::string>& by) const;
  [[nodiscard]] bool varies(const Rows& rows, const std::string& column) const {
    return group(rows, {column}).size() > 1;
  }
  [[nodiscard]] bool has_values(const std::string& column) const;

 private:
  std::string name_;
  std::vector<std::string> columns_;
  std::vector<std::vector<std::string>> cells_;
};

/// The tables of one run, by name without ".csv". Each is read when it is first asked for.
class ResultTables {
 public:
  explicit ResultTables(std::filesystem::path folder) : folder_(std::move(folder)) {}
  /// From texts by file name.
  explicit ResultTables(const std::map<std::string, std::string>& texts);

  /// Throws InputError if there is no such table.
  const DataTable& get(const std::string& name, const Origin& origin = {});
  /// Null if there is none, or if it is too large to read unasked.
  const DataTable* find(const std::string& name);

  /// The summary's columns that tell its rows apart: the label, the swept keys and the field.
  std::vector<std::string> case_columns();

 private:
  std::filesystem::path folder_;
  std::map<std::string, DataTable> tables_;
};

}  // namespace dasim
