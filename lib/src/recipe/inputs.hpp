#pragma once

#include <string>

#include "recipe/recipe.hpp"

namespace dasim {

/// All that decides a run's results, as lines of text: the settings that differ from their
/// defaults, and a digest of each file that the recipe names.
std::string describe_inputs(const Recipe& recipe, bool retune);

}  // namespace dasim
