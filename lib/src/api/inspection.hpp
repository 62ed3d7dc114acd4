#pragma once

#include <string>

#include "offline/store/member_files.hpp"

namespace dasim {

/// What dasim makes of a recipe, an ensemble or an observation file. Throws InputError.
std::string inspect(EnsembleSource source, const std::string& memory = {});

}  // namespace dasim
