#pragma once

#include <filesystem>

namespace dasim {

/// The folder that holds experiments/ and reference_results/: the variable DASIM_DATA if set, else
/// share/dasim beside an installed program, else the source tree that was built.
std::filesystem::path data_folder();

}  // namespace dasim
