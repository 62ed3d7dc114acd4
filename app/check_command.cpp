#include <fmt/format.h>

#include <algorithm>

#include "api/catalog.hpp"
#include "commands.hpp"
#include "core/text.hpp"

namespace dasim::app {
namespace {

namespace fs = std::filesystem;

struct CheckFlags {
  fs::path results;
  fs::path reference;
};

void check_folders(const CheckFlags& flags) {
  std::size_t failures = 0;
  for (const fs::path& folder : result_folders(flags.results)) {
    const fs::path reference = flags.reference.empty()
                                   ? reference_folder(Manifest::read(folder).recipe)
                                   : flags.reference / folder.lexically_relative(flags.results);
    ResultTables tables(folder);
    if (!check_and_print(tables, reference.lexically_normal())) ++failures;
  }
  if (failures > 0) throw CheckFailed(counted(failures, "check") + " failed");
}

}  // namespace

bool check_and_print(ResultTables& tables, const fs::path& reference) {
  const fs::path& results = tables.folder();
  constexpr std::size_t most_shown = 12;
  const CheckReport report = check_against(tables, reference);
  if (report.passed()) {
    fmt::print("Check passed: {} of {} agree with the reference.\n",
               counted(report.values_compared, "value"), results.string());
    return true;
  }
  const std::size_t count = report.mismatches.size();
  fmt::print("Check FAILED: {} between {} and {}\n", counted(count, "difference"), results.string(),
             reference.string());
  for (std::size_t i = 0; i < std::min(count, most_shown); ++i) {
    fmt::print("  {}\n", report.mismatches[i]);
  }
  if (count > most_shown) fmt::print("  and {} more\n", count - most_shown);
  return false;
}

void add_check_command(CLI::App& app) {
  const auto flags = std::make_shared<CheckFlags>();
  CLI::App* command =
      app.add_subcommand("check", "Compare results with references or an earlier run");
  command->add_option("RESULTS_DIR", flags->results, "A results folder, or a folder of them")
      ->required();
  command->add_option("REFERENCE_DIR", flags->reference,
                      "An earlier results folder (default: the shipped recipe's references)");
  command->footer(fmt::format(
      "Scores of the first cycles must agree to {:g} relative, and long-run scores within {:g}\n"
      "standard errors. The exit status is 1 if they do not.",
      first_cycles_tolerance, standard_errors_allowed));
  command->callback([flags] { check_folders(*flags); });
}

}  // namespace dasim::app
