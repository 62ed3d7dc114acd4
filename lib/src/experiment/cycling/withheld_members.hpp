#pragma once

#include <vector>

#include "experiment/feed.hpp"
#include "parallel/task.hpp"
#include "recipe/plan.hpp"
#include "scores/run_result.hpp"

namespace dasim {

// A paired test of analyses. One member of a run's last forecast stands for the truth, and each
// ensemble filter of the recipe analyzes the others. So all get the same prior, which is reliable
// by construction, and the same observations.

/// Throws InputError if the case cannot have the test that the recipe asks for.
void require_members_to_withhold(const Recipe& recipe, const Case& one);

/// The errors of the analyses of the case's forecast: a column for each withheld member, and a row
/// for each field of each filter. No values where an analysis diverges.
arma::mat analyze_withheld_members(const Plan& plan, const Case& one, const Arrival& arrival,
                                   const arma::mat& forecast, std::uint64_t repeat,
                                   const Task& task);

ResultTable withheld_members_table(const Plan& plan, const std::vector<CaseResult>& results);

}  // namespace dasim
