#include "results/result_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/registry.hpp"
#include "io/csv/table_file.hpp"

namespace dasim {

ResultTables::ResultTables(std::filesystem::path folder, std::vector<ResultTable> in_memory)
    : folder_(std::move(folder)) {
  for (ResultTable& table : in_memory) {
    ResultTable& place = tables_[table.name];
    place = std::move(table);
  }
}

const ResultTable& ResultTables::get(const std::string& name, const Origin& origin) {
  if (const auto known = tables_.find(name); known != tables_.end()) return known->second;
  const std::filesystem::path path = folder_ / (name + ".csv");
  if (folder_.empty() || name.find('/') != std::string::npos || !std::filesystem::exists(path)) {
    throw InputError(
        origin.source.empty() ? Origin{folder_.string()} : origin,
        fmt::format("this run has no table {}.csv; [output] decides which it has", name));
  }
  return tables_.try_emplace(name, read_table(path)).first->second;
}

const ResultTable* ResultTables::find(const std::string& name) {
  constexpr std::uintmax_t most_bytes = 30'000'000;
  std::error_code absent;
  const bool small = !folder_.empty() &&
                     std::filesystem::file_size(folder_ / (name + ".csv"), absent) <= most_bytes;
  return small || tables_.contains(name) ? &get(name) : nullptr;
}

std::vector<std::string> ResultTables::case_columns() {
  std::vector<std::string> columns = names_of(get("summary").columns);
  const auto field = std::ranges::find(columns, "field");
  if (field != columns.end()) columns.erase(field + 1, columns.end());
  std::erase(columns, "method");
  return columns;
}

}  // namespace dasim
