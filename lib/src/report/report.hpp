#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dasim {

/// Draws the figures of a results folder in the given formats (png, svg, pdf), and writes its
/// declared tables and index.html. Without formats, the recipe's apply. Returns hints for the user,
/// such as that gnuplot is missing.
std::vector<std::string> write_report(const std::filesystem::path& folder,
                                      std::vector<std::string> formats = {});

}  // namespace dasim
