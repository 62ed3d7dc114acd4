#pragma once

#include <string>
#include <vector>

#include "experiment/case_result.hpp"

namespace dasim {

/// The main scores of each case, rounded for reading, and why any case diverged.
std::string results_overview(const Experiment& experiment, const std::vector<CaseResult>& results);

/// The same for a kind of recipe whose summary is short enough to show as it is.
std::string summary_overview(const std::filesystem::path& folder);

/// The cases that would run.
std::string plan_overview(const Experiment& experiment);

/// "0.181 ± 0.003": the value to the precision that its standard error supports.
std::string rounded(const Statistic& statistic);

}  // namespace dasim
