#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dasim {

/// The folder that holds experiments/ and reference_results/: the variable DASIM_DATA if set, else
/// share/dasim beside an installed program, else the source tree that was built.
std::filesystem::path data_folder();
/// For a package that brings the folder along. Only DASIM_DATA comes before it. Call it first of
/// all.
void use_data_folder(std::filesystem::path folder);

/// Copies the files of a shipped example into a folder, and returns their names. Throws InputError
/// rather than replace any.
std::vector<std::string> copy_example(const std::string& name, const std::filesystem::path& folder);

}  // namespace dasim
