#include <fmt/format.h>

#include "api/inspection.hpp"
#include "commands.hpp"
#include "interruption.hpp"

namespace dasim::app {

void add_inspect_command(CLI::App& app) {
  const auto source = std::make_shared<EnsembleSource>();
  CLI::App* command =
      app.add_subcommand("inspect", "Summarize an ensemble, an observation file or a recipe");
  command
      ->add_option("FILE", source->files,
                   "CSV, netCDF, DART's obs_seq or TOML; or one netCDF file per member")
      ->required();
  const auto memory = std::make_shared<std::string>();
  add_reading_flags(*command, *source, *memory);
  command->callback([source, memory] {
    const ExitOnSignal cleanup(abandon_outputs);
    fmt::print("{}", inspect(*source, *memory));
  });
}

}  // namespace dasim::app
