#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "commands.hpp"
#include "core/limits.hpp"
#include "core/memory.hpp"
#include "core/platform.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"
#include "log.hpp"
#include "mpi_ranks.hpp"
#include "numerics/kernels/instructions.hpp"
#include "parallel/blas.hpp"

namespace dasim::app {
namespace {

enum ExitStatus : std::uint8_t { done = 0, check_failed = 1, bad_input = 2, unfinished = 3 };

void require_known_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::count(names, word) > 0) return;
  throw InputError(fmt::format(
      "unknown command '{}'; {}", word,
      word.ends_with(".toml") ? "a recipe goes after `dasim run`" : suggest(word, names)));
}

bool runs_recipes(const std::string& word) {
  CLI::App runs;
  add_run_commands(runs);
  return std::ranges::any_of(runs.get_subcommands({}),
                             [&](const CLI::App* command) { return command->check_name(word); });
}

void check_blas() {
  prepare_blas_for(1);
  if (SerialBlas::has_control() || !leads()) return;
  log_warning(
      "dasim cannot set the threads of this BLAS; if it has any, keep it to one, or the last "
      "digits will depend on the machine");
}

// Under a ulimit, OpenBLAS's own threads would race dasim for the room, and the loser would wait
// for ever. They start before main, so only a new start is rid of them. It then puts the user's
// setting back, for the programs that it runs.
void restart_without_blas_threads(char** argv) {
  const char* const setting = "OPENBLAS_NUM_THREADS";
  const char* const saved = "DASIM_SAVED_OPENBLAS_NUM_THREADS";
  if (std::getenv(saved) == nullptr) {
    if (std::isinf(bytes_of_ulimit()) || !blas_has_own_threads()) return;
    const char* const users = std::getenv(setting);
    setenv(saved, users != nullptr ? users : "", 1);
    setenv(setting, "1", 1);
    execv(program_path().c_str(), argv);
  }
  const char* const users = std::getenv(saved);
  if (users != nullptr && *users != '\0') {
    setenv(setting, users, 1);
  } else {
    unsetenv(setting);
  }
  unsetenv(saved);
}

int dispatch(int argc, char** argv) {
  // Recipes and analyses are split among ranks. Of any other command, rank 0 gives the one answer.
  const std::string word = argc > 1 ? argv[1] : "";
  if (runs_recipes(word) || is_launched_as({argv + 1, argv + argc})) join_ranks();
  if (!leads() && !runs_recipes(word) && word != "analyze") return done;
  CLI::App app("Compare data assimilation methods, from recipes to checked tables.", "dasim");
  app.set_version_flag("--version", fmt::format("dasim {} ({})", version(), commit()));
  app.require_subcommand(0, 1);
  add_run_commands(app);
  add_check_command(app);
  add_report_command(app);
  add_list_command(app);
  add_describe_command(app);
  add_new_command(app);
  add_analyze_command(app);
  add_forecast_command(app);
  add_perturb_command(app);
  add_inspect_command(app);
  add_verify_command(app);
  app.footer(
      "To begin: dasim lorenz96 benchmark --quick\n"
      "Exit status: 0 done, 1 a check failed, 2 bad usage or input, 3 the run could not finish.");
  if (argc < 2) {
    fmt::print(stderr, "{}", app.help());
    return bad_input;
  }
  require_known_command(app, argv[1]);
  if (runs_recipes(word) || word == "analyze" || word == "forecast" || word == "perturb" ||
      word == "verify-model") {
    check_blas();
  }
  if (const char* ceiling = std::getenv("DASIM_VECTOR_INSTRUCTIONS")) {
    limit_vector_instructions(ceiling);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    return leads() ? app.exit(help) : done;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  return done;
}

int report(const char* message, ExitStatus status) {
  // Other ranks wait, so that rank 0 reports a shared error once and ends them before they do.
  if (!leads()) std::this_thread::sleep_for(std::chrono::seconds(1));
  static_cast<void>(std::fflush(stdout));
  log_error(
      fmt::format("{}{}", leads() ? "" : fmt::format("on rank {}: ", ranks()->own()), message));
  leave_ranks(status, status != check_failed);
  return status;
}

int run(int argc, char** argv) try {
  keep_freed_memory();
  // A limit on file sizes is then an error like a full disk.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  // A parent that ignores this signal passes that on.
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));

  const int status = dispatch(argc, argv);
  leave_ranks(status, false);
  return status;
} catch (const CheckFailed& failure) {
  return report(failure.what(), check_failed);
} catch (const InputError& error) {
  return report(error.what(), bad_input);
} catch (const std::bad_alloc&) {
  return report("out of memory; use fewer members, variables or threads", unfinished);
} catch (const std::exception& error) {
  return report(error.what(), unfinished);
}

}  // namespace
}  // namespace dasim::app

int main(int argc, char** argv) {
  dasim::app::restart_without_blas_threads(argv);
  const dasim::SerialBlas blas;
  return dasim::app::run(argc, argv);
}
