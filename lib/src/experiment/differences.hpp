#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiment/case_result.hpp"

// Paired comparisons of the cases that share a scenario, and so their truths and observations.
namespace dasim {

/// Whether any two cases share a scenario with a truth.
bool has_rivals(const Experiment& experiment);

/// a minus b, over the repeats on which neither diverged.
Statistic paired_difference(const CaseResult& a, const CaseResult& b, std::size_t field,
                            Score which);

/// For each case, the case of its scenario with the least analysis error in the field, among those
/// that never diverged.
std::vector<std::optional<std::size_t>> leaders(const Experiment& experiment,
                                                const std::vector<CaseResult>& results,
                                                std::size_t field);

/// Every pair of a scenario, or in a large sweep each case against the leader.
std::string differences_table(const Experiment& experiment, const std::vector<CaseResult>& results);

}  // namespace dasim
