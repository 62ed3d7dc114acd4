#pragma once

#include <filesystem>

#include "dasim/options.hpp"

namespace dasim {

/// Makes file names absolute, and reads the CSV files that stand in place of lists and matrices.
/// Names written in the recipe are relative to it; those from the command line, to the working
/// folder.
void resolve_file_values(Table& table, const Options& options,
                         const std::filesystem::path& recipe = {});

}  // namespace dasim
