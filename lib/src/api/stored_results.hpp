#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "results/manifest.hpp"
#include "results/reference_check.hpp"

namespace dasim {

// What can be done with a results folder after the run. `result_folders` finds them.

/// Draws the figures and the page again, in these formats or else in the recipe's. Returns hints
/// for the user.
std::vector<std::string> report_folder(const std::filesystem::path& folder,
                                       const std::vector<std::string>& formats);

/// What a terminal showed of the scores, under the recipe's title.
std::string stored_overview(const std::filesystem::path& folder);

/// The regression check against the tables in another folder.
CheckReport check_against(ResultTables& results, const std::filesystem::path& reference);

}  // namespace dasim
