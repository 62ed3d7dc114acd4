#pragma once

#include <string>
#include <vector>

#include "core/table_rows.hpp"
#include "recipe/plan.hpp"
#include "scores/standard_errors.hpp"

namespace dasim {

// What the result tables of every kind of recipe share.

/// A table whose first columns name a case, followed by the given ones.
ResultTable case_table(const Plan& plan, std::string name, const std::vector<std::string>& columns);
/// The cells of those first columns.
Cells case_cells(const Plan& plan, const Case& one);

/// The columns "tuned_KEY", and a case's cells in them.
std::vector<std::string> tuned_columns(const Plan& plan);
Cells tuned_cells(const Plan& plan, const Case& one);

inline Cells with_error(const Statistic& statistic) {
  return {statistic.value, statistic.standard_error};
}

/// Rounded to 15 digits, so that three steps of 0.05 end at 0.15 and not at 0.15000000000000002.
Cell time_cell(double time);

}  // namespace dasim
