#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "experiment/case_result.hpp"
#include "experiment/run_control.hpp"

// The kind of recipe that cycles: every repeat of every case, and their tables.
namespace dasim {

/// Writes the tables into the folder, unless its path is empty.
std::vector<CaseResult> run_cycling(const Experiment& experiment, const RunControl& control,
                                    const std::filesystem::path& folder);

/// The results must outlive it.
SummaryRuns cycling_runs(const std::vector<CaseResult>& results);

std::map<std::string, std::string> blank_cycling(const Experiment& experiment);

}  // namespace dasim
