#include <fmt/format.h>

#include "core/child_process.hpp"
#include "dasim/error.hpp"
#include "report/figures/gnuplot.hpp"

namespace dasim {

std::string run_gnuplot(const std::filesystem::path& folder, const std::string& name,
                        const std::string& format) {
  std::string failure;
  try {
    // The first flag keeps gnuplot from reading the user's own start-up file.
    failure = ChildProcess({"gnuplot", "--default-settings", "-e", "format=" + gnuplot_text(format),
                            name + ".gp"},
                           folder)
                  .wait_for_success();
  } catch (const RunError&) {
    return "figures need gnuplot: install it (gnuplot-nox on Debian), then run `dasim report` on "
           "the results";
  }
  if (failure.empty()) return {};
  std::filesystem::remove(folder / fmt::format("{}.{}", name, format));
  return fmt::format("gnuplot could not draw {}, and {}", name, failure);
}

}  // namespace dasim
