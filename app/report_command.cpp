#include <spdlog/spdlog.h>

#include "commands.hpp"
#include "experiment/manifest.hpp"
#include "report/report.hpp"

namespace dasim::app {

void report_and_log(const std::filesystem::path& results, const std::vector<std::string>& formats) {
  for (const std::string& hint : write_report(results, formats)) spdlog::warn("{}", hint);
  spdlog::info("the report is {}", (results / "index.html").string());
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
    for (const auto& folder : result_folders(*results)) report_and_log(folder, *formats);
  });
}

}  // namespace dasim::app
