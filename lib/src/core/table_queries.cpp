#include "core/table_queries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/options/values.hpp"
#include "core/registry.hpp"

namespace dasim {
namespace {

bool holds(const Cell& cell, const Value& wanted) {
  const auto number = as_number(wanted);
  if (number && !std::isnan(cell.number)) return cell.number == *number;
  if (cell.shown() == to_plain(wanted)) return true;
  const auto* list = std::get_if<Value::List>(&wanted.data);
  return list != nullptr &&
         std::ranges::any_of(*list, [&](const Value& one) { return holds(cell, one); });
}

}  // namespace

void require_column(const ResultTable& table, const std::string& column, const Origin& origin) {
  if (table.find(column) != nullptr) return;
  throw InputError(origin, fmt::format("{}.csv has no column '{}'; {}", table.name, column,
                                       suggest(column, names_of(table.columns))));
}

Rows select_rows(const ResultTable& table, const Table& where) {
  for (const auto& [column, value] : where.entries) require_column(table, column, value.origin);
  Rows rows;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const auto fits = [&](const Table::Entry& entry) {
      return holds(cell_at(table, row, entry.key), entry.value);
    };
    if (std::ranges::all_of(where.entries, fits)) rows.push_back(row);
  }
  return rows;
}

std::vector<Rows> group_rows(const ResultTable& table, const Rows& rows,
                             const std::vector<std::string>& by) {
  using Key = std::vector<std::pair<double, std::string>>;
  std::vector<Rows> groups;
  std::map<Key, std::size_t> known;
  for (const std::size_t row : rows) {
    Key key;
    key.reserve(by.size());
    for (const std::string& column : by) {
      const Cell cell = cell_at(table, row, column);
      const bool word = std::isnan(cell.number);
      key.emplace_back(word ? 0 : cell.number, word ? "'" + cell.text : "");
    }
    const auto [entry, is_new] = known.try_emplace(std::move(key), groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(row);
  }
  return groups;
}

bool has_values(const ResultTable& table, const std::string& column) {
  const ResultTable::Column* found = table.find(column);
  return found != nullptr &&
         (!found->texts.empty() ||
          !std::ranges::all_of(found->numbers, [](double number) { return std::isnan(number); }));
}

}  // namespace dasim
