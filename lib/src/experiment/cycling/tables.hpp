#pragma once

#include <vector>

#include "results/case_table.hpp"
#include "scores/run_result.hpp"

namespace dasim {

// The tables of a cycling recipe. Results are in the order of the cases.

ResultTable summary_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable runs_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable first_cycles_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable innovations_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable rank_histogram_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable correlations_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable variables_table(const Plan& plan, const std::vector<CaseResult>& results);
/// For fields on a rectangle of longitudes and latitudes.
bool has_zonal_fields(const Plan& plan);
ResultTable zonal_table(const Plan& plan, const std::vector<CaseResult>& results);
ResultTable timing_table(const Plan& plan, const std::vector<CaseResult>& results);

/// Adds a column for each score. score_cells gives the cells of these columns.
void add_score_columns(ResultTable& table);
Cells score_cells(const PerScore<double>& scores);

/// The cells index, field, x and z.
Cells variable_cells(const Model& model, std::size_t index);

}  // namespace dasim
