#include <fmt/format.h>

#include "commands.hpp"
#include "interruption.hpp"

namespace dasim::app {

void add_perturb_command(CLI::App& app) {
  const auto request = std::make_shared<PerturbationJob>();
  CLI::App* command = app.add_subcommand("perturb", "Make an ensemble of one state in a file");
  command->add_option("--members", request->members, "How many to make")
      ->type_name("N")
      ->transform(whole_number_from(2))
      ->required();
  add_offline_flags(*command, *request);
  command->remove_option(command->get_option("--memory"));
  command->footer(
      "A netCDF state becomes a folder with one file per member.\n"
      "Example: dasim perturb --ensemble state.nc --members 20 --set std_of.temp=0.5 \\\n"
      "             --set length=300 --out members");
  command->callback([request] {
    const ExitOnSignal cleanup(abandon_outputs);
    request->name = std::to_string(request->members);
    for (const auto& [field, spread] : perturb_files(*request)) {
      fmt::print("spread        {:.4g}, in {}\n", spread, field);
    }
  });
}

}  // namespace dasim::app
