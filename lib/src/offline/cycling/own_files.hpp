#pragma once

#include "recipe/own_data.hpp"

namespace dasim {

/// Lets a recipe start from the user's ensemble, and take a series of observation files.
OwnDataReader own_data_reader();

}  // namespace dasim
