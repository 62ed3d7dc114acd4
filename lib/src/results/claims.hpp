#pragma once

#include <string>
#include <vector>

#include "recipe/presentation.hpp"
#include "results/result_tables.hpp"
#include "scores/standard_errors.hpp"
#include "scores/verdict.hpp"

namespace dasim {

/// The verdicts. Throws InputError for a claim that does not pick out its rows.
ResultTable claims_table(const std::vector<Settings>& claims, ResultTables& tables,
                         const SummaryRuns& runs = {});

/// The value that a claim says one cell has; no value if none does.
double published_value(const std::vector<Settings>& claims, ResultTables& tables,
                       const std::string& table, std::size_t row, const std::string& column);

}  // namespace dasim
