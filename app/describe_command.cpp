#include <fmt/format.h>

#include "api/manual.hpp"
#include "commands.hpp"

namespace dasim::app {

void add_describe_command(CLI::App& app) {
  const auto name = std::make_shared<std::string>();
  CLI::App* command =
      app.add_subcommand("describe", "Show the keys of a model, method or recipe section");
  auto* named = command->add_option("NAME", *name, "For instance lorenz96, letkf or observations");
  auto* all =
      command->add_flag("--all")->description("Describe everything, in Markdown")->excludes(named);
  command->callback([name, all] {
    if (!*all && name->empty()) {
      throw InputError("say what to describe; `dasim list` shows the names");
    }
    fmt::print("{}", *all ? options_reference() : describe(*name));
  });
}

}  // namespace dasim::app
