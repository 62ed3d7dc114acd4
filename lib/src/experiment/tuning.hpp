#pragma once

#include <string>

#include "dasim/result_table.hpp"
#include "parallel/run_control.hpp"
#include "recipe/plan.hpp"

namespace dasim {

/// The most cycles that `tune` would run. 0 if every tuned value is stored.
std::size_t tuning_cycles(const Plan& plan, bool retune);

/// Gives every tuned key its stored value, or else searches for the best one on truths that are
/// never scored. Updates the recipe's stored values and the warnings. Returns the table of trials.
ResultTable tune(Plan& plan, const RunControl& control);

}  // namespace dasim
