#include "results/case_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace dasim {

ResultTable case_table(const Plan& plan, std::string name,
                       const std::vector<std::string>& columns) {
  ResultTable table{std::move(name)};
  add_columns(table, {"label", "method"});
  add_columns(table, plan.swept_columns);
  add_columns(table, columns);
  return table;
}

Cells case_cells(const Plan& plan, const Case& one) {
  Cells cells = {one.label, one.method->name};
  for (const std::string& column : plan.swept_columns) {
    const Value* value = one.coordinates.find(column);
    cells.push_back(value != nullptr ? Cell(*value) : Cell());
  }
  return cells;
}

std::vector<std::string> tuned_columns(const Plan& plan) {
  std::vector<std::string> columns = plan.tuned_columns;
  for (std::string& column : columns) column.insert(0, "tuned_");
  return columns;
}

Cells tuned_cells(const Plan& plan, const Case& one) {
  Cells cells;
  for (const std::string& key : plan.tuned_columns) {
    const bool tuned = std::ranges::count(one.tuned_keys, key, &TunedKey::key) > 0;
    cells.push_back(tuned ? Cell(*one.settings.table().find(key)) : Cell());
  }
  return cells;
}

Cell time_cell(double time) {
  const std::string rounded = fmt::format("{:.15g}", time);
  return Cell::spelt(parse_real(rounded).value_or(time), rounded);
}

}  // namespace dasim
