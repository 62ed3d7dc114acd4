#pragma once

#include <filesystem>

#include "offline/analysis.hpp"

namespace dasim {

/// Writes a page with the pictures of one analysis, whose details must have their diagnostics. The
/// figures are drawn in the scratch folder. If they cannot be, the details get a warning.
void write_analysis_page(const std::filesystem::path& path, const std::filesystem::path& scratch,
                         const std::string& title, const EnsembleStore& before,
                         const EnsembleStore& after, AnalysisDetails& details);

}  // namespace dasim
