#include <spdlog/spdlog.h>

#include "commands.hpp"

namespace dasim::app {

void add_forecast_command(CLI::App& app) {
  const auto request = std::make_shared<EnsembleJob>();
  const auto steps = std::make_shared<std::size_t>(0);
  CLI::App* command = app.add_subcommand("forecast", "Advance an ensemble in a file with a model");
  command->add_option("--model", request->name, "The model")->type_name("NAME")->required();
  command->add_option("--steps", *steps, "Model steps to take")
      ->type_name("K")
      ->transform(whole_number_from(0))
      ->required();
  add_offline_flags(*command, *request);
  command->footer(
      "Example: dasim forecast --ensemble now.csv --model lorenz96 --steps 20 --set forcing=10 \\\n"
      "             --out later.csv");
  command->callback([request, steps] {
    const ForecastReport report = forecast_files(*request, *steps);
    for (const std::string& warning : report.warnings) spdlog::warn("{}", warning);
    spdlog::info("advanced by {:g} time units", report.duration);
  });
}

}  // namespace dasim::app
