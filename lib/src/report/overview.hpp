#pragma once

#include <string>

#include "recipe/plan.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// The main scores of each case, rounded for reading, and why any case diverged.
std::string results_overview(const Plan& plan, ResultTables& tables);

/// The cases that would run.
std::string plan_overview(const Plan& plan);

}  // namespace dasim
