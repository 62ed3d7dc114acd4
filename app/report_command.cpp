#include <fmt/format.h>

#include "commands.hpp"
#include "log.hpp"

namespace dasim::app {

void log_report(const std::filesystem::path& folder, const std::vector<std::string>& hints) {
  for (const std::string& hint : hints) log_warning(hint);
  log_info(fmt::format("the report is {}", (folder / "index.html").string()));
}

void add_report_command(CLI::App& app) {
  const auto results = std::make_shared<std::filesystem::path>();
  const auto formats = std::make_shared<std::vector<std::string>>();
  CLI::App* command =
      app.add_subcommand("report", "Draw the figures and index.html from stored tables");
  command->add_option("RESULTS_DIR", *results, "A results folder, or a folder of them")->required();
  command
      ->add_option("--format", *formats,
                   "A format of the figures, in place of the recipe's; PNG is always drawn")
      ->check(CLI::IsMember({"png", "svg", "pdf"}))
      ->allow_extra_args(false);
  command->footer(
      "To change a figure, edit its [[figure]] in the folder's recipe.toml and report again.");
  command->callback([results, formats] {
    for (const auto& folder : result_folders(*results)) {
      log_report(folder, report_folder(folder, *formats));
    }
  });
}

}  // namespace dasim::app
