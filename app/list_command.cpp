#include <fmt/format.h>

#include "api/manual.hpp"
#include "commands.hpp"

namespace dasim::app {

void add_list_command(CLI::App& app) {
  app.add_subcommand("list", "List the models, methods and shipped recipes")->callback([] {
    fmt::print("{}", inventory());
  });
}

}  // namespace dasim::app
