#pragma once

#include <functional>
#include <string>
#include <vector>

#include "numerics/statistics.hpp"
#include "report/data_table.hpp"
#include "report/presentation.hpp"

namespace dasim {

/// The runs behind a cell of the summary, for paired standard errors. Empty if there are none.
using SummaryRuns =
    std::function<std::vector<BlockedScore>(std::size_t row, const std::string& column)>;

/// The text of claims.csv. Throws InputError for a claim that does not pick out its rows.
std::string claims_table(const std::vector<Settings>& claims, ResultTables& tables,
                         const SummaryRuns& runs = {});

/// The value that a claim says one cell has; no value if none does.
double published_value(const std::vector<Settings>& claims, ResultTables& tables,
                       const std::string& table, std::size_t row, const std::string& column);

}  // namespace dasim
