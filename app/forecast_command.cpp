#include <fmt/format.h>

#include "commands.hpp"
#include "interruption.hpp"
#include "log.hpp"
#include "progress_bar.hpp"

namespace dasim::app {

void add_forecast_command(CLI::App& app) {
  const auto request = std::make_shared<ForecastJob>();
  CLI::App* command = app.add_subcommand("forecast", "Advance an ensemble in a file with a model");
  command->add_option("--model", request->name, "The model")->type_name("NAME")->required();
  command->add_option("--steps", request->steps, "Model steps to take")
      ->type_name("K")
      ->transform(whole_number_from(0))
      ->required();
  command
      ->add_option("--time", request->time,
                   "The time to start from, as a number or a date (default: the file's, or else 0)")
      ->type_name("T");
  add_offline_flags(*command, *request);
  add_threads_flag(*command, *request);
  command->footer(
      "Example: dasim forecast --ensemble now.csv --model lorenz96 --steps 20 --set forcing=10 \\\n"
      "             --out later.csv");
  command->callback([request] {
    const ExitOnSignal cleanup(abandon_outputs);
    std::optional<ProgressBar> progress(std::in_place, Workspace::whole_progress, true);
    request->progress = progress->counter();
    const ForecastReport report = forecast_files(*request);
    progress.reset();
    for (const std::string& note : report.remarks.notes) log_info(note);
    for (const std::string& warning : report.remarks.warnings) log_warning(warning);
    log_info(fmt::format("advanced by {:g} time units, {}", report.duration, report.times));
    log_info(fmt::format("took {}", report.time_taken));
  });
}

}  // namespace dasim::app
