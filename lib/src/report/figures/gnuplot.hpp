#pragma once

#include <filesystem>
#include <string>

#include "report/figures/plot.hpp"

namespace dasim {

struct GnuplotFiles {
  std::string script;  ///< NAME.gp, which reads NAME.dat and writes NAME.png, .svg or .pdf.
  std::string data;
};

GnuplotFiles to_gnuplot(Plot plot, const std::string& name);

/// A gnuplot string that shows this text as it is, and can never run a command.
std::string gnuplot_text(std::string_view text);

/// Runs NAME.gp in the folder. Returns one line on what went wrong, or nothing.
std::string run_gnuplot(const std::filesystem::path& folder, const std::string& name,
                        const std::string& format);

}  // namespace dasim
