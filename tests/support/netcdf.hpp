#pragma once

#include "support/files.hpp"

// netCDF through its own tools, and not through the code under test.
namespace dasim::test {

/// Makes the file from the part of its CDL between the braces.
void make_netcdf(const Scratch& folder, const std::string& name, const std::string& cdl,
                 const std::string& kind = "classic");
/// The file as CDL, without its first line and the values of the variable.
std::string dump_without(const Scratch& folder, const fs::path& file,
                         const std::string& variable = "");
/// As stored, with NaN for a fill value.
arma::vec stored_values(const Scratch& folder, const fs::path& file, const std::string& variable);

}  // namespace dasim::test
