#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <cmath>

#include "commands.hpp"

namespace dasim::app {
namespace {

void analyze_and_print(const AnalysisJob& request) {
  const AnalysisReport report = analyze_files(request);
  fmt::print("ensemble      {} members, {} variables{}\n", report.members, report.variables,
             report.gaps > 0 ? fmt::format("; {} with fill values left alone", report.gaps) : "");
  fmt::print("observations  {} used, {} missing, {} off the grid, {} rejected\n", report.used,
             report.missing, report.off_grid, report.rejected);
  for (const auto& [variable, values, ratio] : report.innovations) {
    const bool named =
        !variable.empty() && (report.innovations.size() > 1 || report.spreads.size() > 1);
    fmt::print("innovations   mean {:.4g}, RMS {:.4g}; {:.3g} times the expected variance{}\n",
               arma::mean(values), std::sqrt(arma::mean(arma::square(values))), ratio,
               named ? ", in " + variable : "");
  }
  for (const auto& [variable, before, after] : report.spreads) {
    fmt::print("spread        {:.4g} before, {:.4g} after{}\n", before, after,
               report.spreads.size() > 1 ? ", in " + variable : "");
  }
  for (const std::string& warning : report.warnings) spdlog::warn("{}", warning);
}

}  // namespace

void add_analyze_command(CLI::App& app) {
  const auto request = std::make_shared<AnalysisJob>();
  CLI::App* command = app.add_subcommand("analyze", "Apply one analysis to an ensemble in a file");
  command->add_option("--method", request->name, "An ensemble method")
      ->type_name("NAME")
      ->required();
  command
      ->add_option("--observations", request->observations,
                   "CSV with a place, a value and a variance or std per row; or DART's obs_seq")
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
      "Without coordinates, variable i lies at position i; --set period=N joins the ends.\n"
      "Example: dasim analyze --ensemble prior.csv --observations obs.csv --method letkf \\\n"
      "             --set localization=4 --set period=40 --out posterior.csv");
  command->callback([request] { analyze_and_print(*request); });
}

}  // namespace dasim::app
