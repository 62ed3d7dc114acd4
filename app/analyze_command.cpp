#include <fmt/format.h>

#include <cmath>

#include "commands.hpp"

namespace dasim::app {
namespace {

void analyze_and_print(const AnalysisRequest& request) {
  const AnalysisReport report = analyze_file(request);
  fmt::print("ensemble        {} members, {} variables\n", report.members, report.variables);
  fmt::print("observations    {} used, {} missing\n", report.observations_used,
             report.observations_missing);
  if (!std::isnan(report.innovation_rms)) {
    fmt::print("innovation RMS  {:.4g}\n", report.innovation_rms);
  }
  fmt::print("spread          {:.4g} before, {:.4g} after\n", report.spread_before,
             report.spread_after);
}

}  // namespace

void add_analyze_command(CLI::App& app) {
  const auto request = std::make_shared<AnalysisRequest>();
  CLI::App* command = app.add_subcommand("analyze", "Apply one analysis to an ensemble in a file");
  command->add_option("--method", request->name, "An ensemble method")
      ->type_name("NAME")
      ->required();
  command
      ->add_option("--observations", request->observations,
                   "CSV with the columns index or position, value, and variance or std")
      ->type_name("FILE")
      ->required();
  add_offline_flags(*command, *request);
  command
      ->add_option("--predicted", request->predicted,
                   "CSV of what each member predicts, for any operator")
      ->type_name("FILE");
  command
      ->add_option("--covariance", request->covariance,
                   "CSV of the full observation error covariance")
      ->type_name("FILE");
  command->footer(
      "Variable i lies at position i; --set period=N joins the ends.\n"
      "Example: dasim analyze --ensemble prior.csv --observations obs.csv --method letkf \\\n"
      "             --set localization=4 --set period=40 --out posterior.csv");
  command->callback([request] { analyze_and_print(*request); });
}

}  // namespace dasim::app
