#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <set>

#include "commands.hpp"
#include "core/registry.hpp"
#include "core/threads.hpp"
#include "experiment/catalog.hpp"
#include "experiment/runner.hpp"
#include "progress_bar.hpp"
#include "report/overview.hpp"

namespace dasim::app {
namespace {

struct RunFlags {
  std::vector<std::string> names;
  bool all = false;
  std::filesystem::path out;
  Overrides overrides;
  std::size_t threads = available_threads();
  bool check = false;
  bool dry_run = false;
  bool quiet = false;
};

struct Job {
  Experiment experiment;
  RecipeIdentity identity;
  std::filesystem::path folder{};
  std::filesystem::path reference{};
};

// Everything that can be refused is refused here, before the first recipe starts.
std::vector<Job> prepare_jobs(const std::vector<std::filesystem::path>& recipes,
                              const RunFlags& flags) {
  std::vector<Job> jobs;
  std::set<std::filesystem::path> folders;
  for (const auto& path : recipes) {
    Job job{Experiment(load_recipe(path, flags.overrides)), identify(path, flags.overrides.quick)};
    job.folder = flags.out.empty() ? "results" : flags.out;
    if (flags.out.empty() || recipes.size() > 1 || flags.all) {
      job.folder = job.folder / job.identity.family / job.identity.name;
    }
    if (!folders.insert(job.folder).second) {
      throw InputError(
          fmt::format("two recipes would write to {}; run them separately", job.folder.string()));
    }
    if (flags.check) job.reference = reference_folder(job.identity);
    jobs.push_back(std::move(job));
  }
  return jobs;
}

void run_job(const Job& job, const RunFlags& flags) {
  std::vector<CaseResult> results;
  {
    ProgressBar progress(job.experiment.total_cycles(), !flags.quiet);
    results = run_experiment(job.experiment, job.identity, job.folder,
                             {flags.threads, progress.counter()});
  }
  fmt::print("{}\n\n{}\n", job.experiment.recipe.title(),
             results_overview(job.experiment, results));
  static_cast<void>(std::fflush(stdout));
  spdlog::info("results are in {}", job.folder.string());
}

void run_recipes(const std::vector<std::filesystem::path>& recipes, const RunFlags& flags) {
  if (flags.quiet) spdlog::set_level(spdlog::level::warn);
  std::size_t failures = 0;
  for (const Job& job : prepare_jobs(recipes, flags)) {
    for (const std::string& warning : job.experiment.warnings) {
      spdlog::warn("{}: {}", job.experiment.recipe.path.string(), warning);
    }
    if (flags.dry_run) {
      fmt::print("{}\n\n{}Results would go to {}\n", job.experiment.recipe.title(),
                 plan_overview(job.experiment), job.folder.string());
      continue;
    }
    run_job(job, flags);
    if (flags.check && !check_and_print(job.folder, job.reference)) ++failures;
  }
  if (failures > 0) throw CheckFailed(counted(failures, "check") + " failed");
}

std::shared_ptr<RunFlags> add_run_flags(CLI::App& command) {
  auto flags = std::make_shared<RunFlags>();
  command.add_option("--out", flags->out, "Folder for the results (default results/FAMILY/RECIPE)")
      ->type_name("DIR");
  command
      .add_option("--set", flags->overrides.assignments,
                  "Change a key: model.size=1000, method.members=20, method.LABEL.members=20")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_option("--seed", flags->overrides.seed, "Replace the recipe's seed")
      ->type_name("N")
      ->transform(whole_number_from(0));
  command.add_option("--threads", flags->threads, "Runs at once (default: all processors)")
      ->type_name("N")
      ->transform(whole_number_from(1));
  command.add_flag("--quick", flags->overrides.quick, "Apply the recipe's [quick] overrides");
  command.add_flag("--check", flags->check, "Compare the results with the stored references");
  command.add_flag("--dry-run", flags->dry_run, "Validate and list the cases, but run nothing");
  command.add_flag("--quiet", flags->quiet,
                   "No progress bar, and of the log only warnings and errors");
  return flags;
}

std::vector<std::filesystem::path> chosen_recipes(const Family& family, const RunFlags& flags) {
  const std::vector<ShippedRecipe> shipped = shipped_recipes(family);
  std::vector<std::string> names = flags.all ? names_of(shipped) : flags.names;
  if (names.empty()) names = family.headline;
  std::vector<std::filesystem::path> paths;
  paths.reserve(names.size());
  for (const std::string& name : names) paths.push_back(find_named(shipped, name, "recipe").path);
  return paths;
}

}  // namespace

void add_run_commands(CLI::App& app) {
  for (const Family& family : families()) {
    CLI::App* command = app.add_subcommand(family.name, family.summary);
    const auto flags = add_run_flags(*command);
    auto* names =
        command->add_option("NAME", flags->names,
                            fmt::format("Shipped recipes, as `dasim list` shows them (default {})",
                                        join(family.headline)));
    command->add_flag("--all", flags->all, "Run every recipe of this family")->excludes(names);
    command->callback([&family, flags] { run_recipes(chosen_recipes(family, *flags), *flags); });
  }
  CLI::App* run = app.add_subcommand("run", "Run recipes from files");
  const auto flags = add_run_flags(*run);
  run->add_option("RECIPE", flags->names, "TOML files; `dasim new` writes one to start from")
      ->required();
  run->callback([flags] { run_recipes({flags->names.begin(), flags->names.end()}, *flags); });
}

}  // namespace dasim::app
