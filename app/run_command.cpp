#include <fmt/format.h>

#include <set>
#include <utility>

#include "api/catalog.hpp"
#include "api/recipe_job.hpp"
#include "commands.hpp"
#include "core/registry.hpp"
#include "interruption.hpp"
#include "log.hpp"
#include "mpi_ranks.hpp"
#include "progress_bar.hpp"

namespace dasim::app {
namespace {

struct RunFlags {
  std::vector<std::string> names;
  bool all = false;
  std::filesystem::path out;
  Overrides overrides;
  std::size_t threads = usual_threads();
  double checkpoint_seconds = RunControl().checkpoint_seconds;
  bool resume = false;
  bool retune = false;
  bool check = false;
  bool dry_run = false;
  bool quiet = false;
};

struct Job {
  RecipeJob recipe;
  std::filesystem::path folder{};
  std::filesystem::path reference{};
};

// Everything that can be refused is refused here, before the first recipe starts.
std::vector<Job> prepare_jobs(const std::vector<std::filesystem::path>& recipes,
                              const RunFlags& flags) {
  std::vector<Job> jobs;
  std::set<std::filesystem::path> folders;
  for (const auto& path : recipes) {
    Job job{RecipeJob(path, flags.overrides)};
    const RecipeIdentity& identity = job.recipe.identity();
    job.folder = flags.out.empty() ? "results" : flags.out;
    if (flags.out.empty() || recipes.size() > 1 || flags.all) {
      job.folder = job.folder / identity.family / identity.name;
    }
    if (!folders.insert(job.folder).second) {
      throw InputError(
          fmt::format("two recipes would write to {}; run them separately", job.folder.string()));
    }
    if (flags.check) job.reference = reference_folder(identity);
    jobs.push_back(std::move(job));
  }
  return jobs;
}

void log_warnings(RecipeJob& job) {
  for (const std::string& warning : job.take_warnings()) log_warning(warning);
}

void run_job(RecipeJob& job, const std::filesystem::path& folder, const RunFlags& flags) {
  const std::size_t tuning = job.tuning_cycles(flags.retune);
  if (tuning > 0) log_info(fmt::format("tuning first, in up to {}", counted(tuning, "cycle")));
  {
    ProgressBar progress(tuning + job.scored_cycles(), !flags.quiet && ranks() == nullptr);
    const Interruption interruption;
    job.run(folder, {.threads = flags.threads,
                     .cycles_done = progress.counter(),
                     .retune = flags.retune,
                     .resume = flags.resume,
                     .checkpoint_seconds = flags.checkpoint_seconds,
                     .interrupted = &Interruption::flag(),
                     .ranks = ranks(),
                     .warn = [](const std::string& warning) { log_warning(warning); }});
  }
  if (Interruption::flag()) {
    throw RunError(
        "interrupted, after the tables were written; the same command with --resume does the rest");
  }
  if (!leads()) return;
  fmt::print("{}{}\n{}", job.title_text(), job.scores_text(), job.verdicts_text());
  static_cast<void>(std::fflush(stdout));
  log_warnings(job);
  log_info(fmt::format("results are in {}", folder.string()));
  if (tuning > 0) log_info("to skip the tuning next time, append tuned.toml to the recipe");
  if (job.wants_report()) log_report(folder, job.write_report());
}

void run_recipes(const std::vector<std::filesystem::path>& recipes, const RunFlags& flags) {
  if (flags.quiet || !leads()) hide_info();
  std::size_t failures = 0;
  for (auto& [job, folder, reference] : prepare_jobs(recipes, flags)) {
    if (!leads()) {
      if (!flags.dry_run) run_job(job, folder, flags);
      continue;
    }
    log_warnings(job);
    if (flags.dry_run) {
      fmt::print("{}{}Results would go to {}\n", job.title_text(), job.plan_text(),
                 folder.string());
      continue;
    }
    run_job(job, folder, flags);
    if (flags.check && !check_and_print(job.tables(), reference)) ++failures;
    job.tables() = ResultTables(folder);  // Frees the memory for the next recipe.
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
  command
      .add_option("--threads", flags->threads,
                  "Threads, of each rank under MPI (default: all processors)")
      ->type_name("N")
      ->transform(whole_number_from(1));
  command.add_flag("--quick", flags->overrides.quick, "Apply the recipe's [quick] overrides");
  command.add_flag("--retune", flags->retune,
                   "Tune anew, whatever tuned values the recipe carries");
  command.add_flag("--resume", flags->resume, "Go on from where an interrupted run stopped");
  command
      .add_option("--checkpoint-every", flags->checkpoint_seconds,
                  "Between the checkpoints of a long run (default 60)")
      ->type_name("SECONDS")
      ->transform(whole_number_from(0));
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
