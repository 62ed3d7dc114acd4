#include <fmt/format.h>

#include <cmath>

#include "commands.hpp"
#include "core/options/values.hpp"
#include "core/text.hpp"
#include "interruption.hpp"
#include "log.hpp"
#include "mpi_ranks.hpp"
#include "progress_bar.hpp"

namespace dasim::app {
namespace {

void print_report(const AnalysisReport& report) {
  fmt::print("ensemble      {} members, {} variables{}\n", report.members, report.variables,
             report.gaps > 0 ? fmt::format("; {} with fill values left alone", report.gaps) : "");
  fmt::print("observations  {}\n", report.counts_text());
  for (const auto& [key, value] : report.tuned) {
    fmt::print("tuned         {} = {}, by cross-validation\n", key, to_plain(value));
  }
  if (!report.times.empty()) fmt::print("times         {}\n", report.times);
  for (const auto& [variable, values, ratio, withheld] : report.innovations) {
    const bool named =
        !variable.empty() && (report.innovations.size() > 1 || report.spreads.size() > 1);
    fmt::print("{:14}mean {:.4g}, RMS {:.4g}; {:.3g} times the expected variance{}\n",
               withheld ? "withheld" : "innovations", arma::mean(values),
               std::sqrt(arma::mean(arma::square(values))), ratio, named ? ", in " + variable : "");
  }
  for (const auto& [variable, before, after, bounded] : report.spreads) {
    const std::string where = report.spreads.size() > 1 ? ", in " + variable : "";
    fmt::print("spread        {:.4g} before, {:.4g} after{}\n", before, after, where);
    if (bounded > 0) {
      fmt::print("bounds        {} moved to a bound{}\n", counted(bounded, "value"), where);
    }
  }
  if (report.out_of_reach > 0) {
    fmt::print("reach         {} of {} variables out of reach of all observations{}\n",
               report.out_of_reach, report.variables,
               report.inflates_unreached
                   ? ", and inflated all the same; inflation_scope=reached spares them"
                   : "");
  }
  for (const std::string& note : report.notes) fmt::print("assumed       {}\n", note);
  static_cast<void>(std::fflush(stdout));
  for (const std::string& warning : report.warnings) log_warning(warning);
  log_info(fmt::format("took {}", report.time_taken));
}

void analyze_and_print(AnalysisJob job) {
  job.team.ranks = ranks();
  const ExitOnSignal cleanup(abandon_outputs);
  std::optional<ProgressBar> progress(std::in_place, Workspace::whole_progress, leads());
  job.progress = progress->counter();
  const AnalysisReport report = analyze_files(job);
  progress.reset();
  if (leads()) print_report(report);
}

}  // namespace

void add_analyze_command(CLI::App& app) {
  const auto request = std::make_shared<AnalysisJob>();

  CLI::App* command = app.add_subcommand("analyze", "Apply one analysis to an ensemble in a file");
  command->add_option("--method", request->name, "An ensemble method, or enoi")
      ->type_name("NAME")
      ->required();
  command
      ->add_option("--observations", request->observations,
                   "One or more files: CSV with a place, a value and a variance or std per row; "
                   "netCDF; or DART's obs_seq")
      ->type_name("FILE")
      ->required();
  add_offline_flags(*command, *request);
  command
      ->add_option("--predicted", request->predicted,
                   "CSV or netCDF of what each member predicts, for any operator")
      ->type_name("FILE");
  command
      ->add_option("--covariance", request->covariance,
                   "CSV of the full observation error covariance")
      ->type_name("FILE");
  command
      ->add_option("--static", request->static_members,
                   "For enoi: the static members, beside the one state of --ensemble")
      ->type_name("FILE");
  command
      ->add_option("--diagnostics", request->diagnostics,
                   "Write a CSV row for each observation; or DART's format, under a name such as "
                   "obs_seq.final")
      ->type_name("FILE");
  command->add_option("--report", request->report, "Write a page with maps and innovations")
      ->type_name("FILE.html");
  add_threads_flag(*command, *request);
  command->footer(
      "Without coordinates, variable i lies at position i; --set period=N joins the ends.\n"
      "Example: dasim analyze --ensemble prior.csv --observations obs.csv --method letkf \\\n"
      "             --set localization=4 --set period=40 --out posterior.csv");
  command->callback([request] { analyze_and_print(*request); });
}

}  // namespace dasim::app
