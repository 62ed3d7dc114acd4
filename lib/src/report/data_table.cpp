#include "report/data_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>

#include "core/text.hpp"
#include "core/values.hpp"
#include "io/csv_reader.hpp"
#include "io/text_file.hpp"
#include "numerics/statistics.hpp"

namespace dasim {
namespace {

bool holds(const std::string& cell, const Value& wanted) {
  if (const auto number = as_number(wanted)) return number_in(cell) == *number;
  if (cell == to_plain(wanted)) return true;
  const auto* list = std::get_if<Value::List>(&wanted.data);
  return list != nullptr &&
         std::ranges::any_of(*list, [&](const Value& one) { return holds(cell, one); });
}

}  // namespace

double number_in(const std::string& cell) {
  double number = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), number);
  return error == std::errc() && end == cell.data() + cell.size() && std::isfinite(number)
             ? number
             : no_value;
}

DataTable::DataTable(std::string name, std::string_view csv) : name_(std::move(name)) {
  const CsvFile file(name_ + ".csv", csv);
  columns_ = file.rows().front().cells;
  for (const CsvRow& row : std::span(file.rows()).subspan(1)) {
    file.require_width(row, columns_.size());
    // The apostrophe was for spreadsheets.
    for (std::string& cell : cells_.emplace_back(row.cells)) {
      if (cell.starts_with('\'')) cell.erase(0, 1);
    }
  }
}

bool DataTable::has(const std::string& column) const {
  return std::ranges::count(columns_, column) > 0;
}

void DataTable::require(const std::string& column, const Origin& origin) const {
  if (has(column)) return;
  throw InputError(origin, fmt::format("{}.csv has no column '{}'; {}", name_, column,
                                       suggest(column, columns_)));
}

const std::string& DataTable::text(std::size_t row, const std::string& column) const {
  static const std::string nothing;
  const auto found = std::ranges::find(columns_, column);
  return found == columns_.end() ? nothing
                                 : cells_[row][static_cast<std::size_t>(found - columns_.begin())];
}

double DataTable::number(std::size_t row, const std::string& column) const {
  return number_in(text(row, column));
}

DataTable::Rows DataTable::select(const Table& where) const {
  for (const auto& [column, value] : where.entries) require(column, value.origin);
  Rows rows;
  for (std::size_t row = 0; row < size(); ++row) {
    const auto fits = [&](const Table::Entry& entry) {
      return holds(text(row, entry.key), entry.value);
    };
    if (std::ranges::all_of(where.entries, fits)) rows.push_back(row);
  }
  return rows;
}

std::vector<DataTable::Rows> DataTable::group(const Rows& rows,
                                              const std::vector<std::string>& by) const {
  std::vector<Rows> groups;
  std::map<std::vector<std::string_view>, std::size_t> known;
  for (const std::size_t row : rows) {
    std::vector<std::string_view> key;
    key.reserve(by.size());
    for (const std::string& column : by) key.emplace_back(text(row, column));
    const auto [entry, is_new] = known.try_emplace(std::move(key), groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(row);
  }
  return groups;
}

bool DataTable::has_values(const std::string& column) const {
  return std::ranges::any_of(select(), [&](std::size_t row) { return !text(row, column).empty(); });
}

ResultTables::ResultTables(const std::map<std::string, std::string>& texts) {
  for (const auto& [file, text] : texts) {
    const std::string name = std::filesystem::path(file).stem();
    tables_.try_emplace(name, name, text);
  }
}

const DataTable& ResultTables::get(const std::string& name, const Origin& origin) {
  if (const auto known = tables_.find(name); known != tables_.end()) return known->second;
  const std::filesystem::path path = folder_ / (name + ".csv");
  if (folder_.empty() || name.find('/') != std::string::npos || !std::filesystem::exists(path)) {
    throw InputError(
        origin, fmt::format("this run has no table {}.csv; [output] decides which it has", name));
  }
  return tables_.try_emplace(name, name, read_text_file(path)).first->second;
}

const DataTable* ResultTables::find(const std::string& name) {
  constexpr std::uintmax_t most_bytes = 30'000'000;
  std::error_code absent;
  const bool small = !folder_.empty() &&
                     std::filesystem::file_size(folder_ / (name + ".csv"), absent) <= most_bytes;
  return small || tables_.contains(name) ? &get(name) : nullptr;
}

std::vector<std::string> ResultTables::case_columns() {
  const std::vector<std::string>& all = get("summary").columns();
  const auto field = std::ranges::find(all, "field");
  std::vector<std::string> columns(all.begin(), field == all.end() ? field : field + 1);
  std::erase(columns, "method");
  return columns;
}

}  // namespace dasim
