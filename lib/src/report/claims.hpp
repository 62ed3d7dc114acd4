#pragma once

#include <string>
#include <vector>

#include "experiment/run_control.hpp"
#include "report/data_table.hpp"
#include "report/presentation.hpp"

namespace dasim {

/// The text of claims.csv. Throws InputError for a claim that does not pick out its rows.
std::string claims_table(const std::vector<Settings>& claims, ResultTables& tables,
                         const SummaryRuns& runs = {});

/// The value that a claim says one cell has; no value if none does.
double published_value(const std::vector<Settings>& claims, ResultTables& tables,
                       const std::string& table, std::size_t row, const std::string& column);

}  // namespace dasim
