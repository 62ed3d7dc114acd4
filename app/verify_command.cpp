#include <fmt/format.h>

#include "api/verification.hpp"
#include "commands.hpp"
#include "core/text.hpp"

namespace dasim::app {
namespace {

struct VerifyFlags {
  std::filesystem::path recipe;
  Overrides overrides;
};

void verify_and_print(const VerifyFlags& flags) {
  const Verification verification = verify_recipe(flags.recipe, flags.overrides);
  fmt::print("{}", verification.text);
  if (verification.failures > 0) {
    throw CheckFailed(counted(verification.failures, "check") + " failed");
  }
  fmt::print("The model passes every check that applies to it.\n");
}

}  // namespace

void add_verify_command(CLI::App& app) {
  const auto flags = std::make_shared<VerifyFlags>();
  CLI::App* command = app.add_subcommand(
      "verify-model", "Check a recipe's model: repeatability, tangent, adjoint and gradient");
  command->add_option("RECIPE", flags->recipe, "A TOML file")->required();
  command->add_option("--set", flags->overrides.assignments, "Change a key, as in model.size=1000")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command->add_flag("--quick", flags->overrides.quick, "Apply the recipe's [quick] overrides");
  command->footer("The checks span one observation interval. The exit status is 1 if any fails.");
  command->callback([flags] { verify_and_print(*flags); });
}

}  // namespace dasim::app
