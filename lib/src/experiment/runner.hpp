#pragma once

#include <filesystem>

#include "parallel/run_control.hpp"
#include "recipe/plan.hpp"
#include "results/manifest.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// Tunes what needs it, which completes the plan's settings and warnings. Then runs every case,
/// judges the claims and writes the results folder. Only the leading rank gets any tables.
ResultTables run_plan(Plan& plan, const RecipeIdentity& identity,
                      const std::filesystem::path& folder, RunControl control);

}  // namespace dasim
