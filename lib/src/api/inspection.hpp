#pragma once

#include <string>

#include "io/ensemble_file.hpp"

namespace dasim {

/// What dasim makes of a recipe, an ensemble or an observation file. Throws InputError.
std::string inspect(const EnsembleSource& source);

}  // namespace dasim
