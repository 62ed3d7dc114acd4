#include <fmt/format.h>
#include <cerrno>
#include <system_error>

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
  } catch (const RunError& error) {
    const bool absent =
        std::string_view(error.what()).ends_with(std::generic_category().message(ENOENT));
    return fmt::format("{}, then run `dasim report` on the results",
                       absent ? "figures need gnuplot: install it (gnuplot-nox on Debian)"
                              : fmt::format("{}; mend that", error.what()));
  }
  if (failure.empty()) return {};
  std::filesystem::remove(folder / fmt::format("{}.{}", name, format));
  return fmt::format("gnuplot could not draw {}, and {}", name, failure);
}

}  // namespace dasim
