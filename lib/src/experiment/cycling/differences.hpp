#pragma once

#include <vector>

#include "results/case_table.hpp"
#include "scores/run_result.hpp"

namespace dasim {

// Paired comparisons of the cases that share a scenario, and so their truths and observations.

/// Whether any two cases share a scenario with a truth.
bool has_rivals(const Plan& plan);

/// Compares every pair of cases in a scenario. In a large sweep, each only with the best case.
ResultTable differences_table(const Plan& plan, const std::vector<CaseResult>& results);

}  // namespace dasim
