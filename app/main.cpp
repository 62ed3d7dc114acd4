#include <fmt/format.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <cstdlib>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "commands.hpp"
#include "core/platform.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"
#include "numerics/kernels/instructions.hpp"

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

int dispatch(int argc, char** argv) {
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
  if (const char* ceiling = std::getenv("DASIM_VECTOR_INSTRUCTIONS")) {
    limit_vector_instructions(ceiling);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    return app.exit(help);
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  return done;
}

int report(const char* message, ExitStatus status) {
  static_cast<void>(std::fflush(stdout));
  spdlog::error("{}", message);
  return status;
}

}  // namespace
}  // namespace dasim::app

int main(int argc, char** argv) try {
#ifdef __GLIBC__
  // Each cycle frees and takes the same large blocks, which would else be paged in anew every time.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_TOP_PAD, 32 << 20);
#endif
  spdlog::set_default_logger(spdlog::stderr_color_mt("dasim"));
  spdlog::set_pattern("%^%l%$: %v");
  return dasim::app::dispatch(argc, argv);
} catch (const dasim::app::CheckFailed& failure) {
  return dasim::app::report(failure.what(), dasim::app::check_failed);
} catch (const dasim::InputError& error) {
  return dasim::app::report(error.what(), dasim::app::bad_input);
} catch (const std::bad_alloc&) {
  return dasim::app::report("out of memory; use fewer members, variables or threads",
                            dasim::app::unfinished);
} catch (const std::exception& error) {
  return dasim::app::report(error.what(), dasim::app::unfinished);
}
