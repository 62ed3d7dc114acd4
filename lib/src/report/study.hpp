#pragma once

#include <filesystem>
#include <vector>

#include "experiment/runner.hpp"

namespace dasim {

/// The recipe's experiment, with the tables that its claims and figures need, and with those
/// checked against its cases. Where overrides have taken their cases away, they are dropped with a
/// warning.
Experiment prepare_study(Recipe recipe);

/// Runs it, and writes its tables with claims.csv.
std::vector<CaseResult> run_study(Experiment& experiment, const RecipeIdentity& identity,
                                  const std::filesystem::path& folder, const RunControl& control);

}  // namespace dasim
