#pragma once

#include <string>
#include <vector>

#include "core/table_rows.hpp"

namespace dasim {

/// Indices of rows in a table.
using Rows = std::vector<std::size_t>;

/// Throws InputError, with the nearest name, unless the table has the column.
void require_column(const ResultTable& table, const std::string& column, const Origin& origin);

/// The rows in which each named column holds the given value, or one of a list of values.
Rows select_rows(const ResultTable& table, const Table& where = {});

/// Groups the rows that agree in the `by` columns. Groups come in the order of their first rows.
std::vector<Rows> group_rows(const ResultTable& table, const Rows& rows,
                             const std::vector<std::string>& by);

inline bool varies(const ResultTable& table, const Rows& rows, const std::string& column) {
  return group_rows(table, rows, {column}).size() > 1;
}

/// Whether the column exists and any of its cells is filled.
bool has_values(const ResultTable& table, const std::string& column);

}  // namespace dasim
