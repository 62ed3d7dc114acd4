#pragma once

#include <string>

#include "experiment/experiment.hpp"
#include "experiment/run_control.hpp"

namespace dasim {

/// Throws InputError if the case's tuned keys cannot be tuned.
void require_tunable(const Case& one);

/// The most cycles that `tune` would run. 0 if every tuned value is stored.
std::size_t tuning_cycles(const Experiment& experiment, bool retune);

/// Gives every tuned key its stored value, or else searches for the best one on truths that are
/// never scored. Updates the recipe's stored values and the warnings. Returns the table of trials.
std::string tune(Experiment& experiment, const RunControl& control);

}  // namespace dasim
