#include "experiment/runner.hpp"

#include <algorithm>

#include "core/digest.hpp"
#include "core/platform.hpp"
#include "core/values.hpp"
#include "experiment/cycling_runs.hpp"
#include "experiment/moments.hpp"
#include "experiment/results_folder.hpp"
#include "experiment/scalar_regression.hpp"
#include "experiment/schedule/inputs.hpp"
#include "experiment/schedule/journal.hpp"
#include "experiment/schedule/ranks.hpp"
#include "experiment/start.hpp"
#include "experiment/tuned_values.hpp"
#include "experiment/tuning.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

Manifest planned_manifest(const Experiment& experiment, const RecipeIdentity& identity,
                          const std::vector<DerivedTable>& derived, bool tunes) {
  Manifest manifest{identity, {"recipe.toml"}};
  for (const auto& [name, text] : blank_tables(experiment)) manifest.files.push_back(name);
  for (const DerivedTable& table : derived) manifest.files.push_back(table.file_name);
  if (experiment.output.states_netcdf) manifest.files.emplace_back("states.nc");
  if (tunes) manifest.files.insert(manifest.files.end(), {"tuning.csv", "tuned.toml"});
  return manifest;
}

bool holds_results(const std::filesystem::path& folder, const Manifest& planned) {
  if (!std::filesystem::exists(folder / Manifest::file_name)) return false;
  const Manifest earlier = Manifest::read(folder);
  const Value* inputs = earlier.provenance.find("inputs");
  return inputs != nullptr && to_plain(*inputs) == to_plain(*planned.provenance.find("inputs")) &&
         std::ranges::all_of(planned.files, [&](const std::string& name) {
           return std::filesystem::exists(folder / name);
         });
}

// A rank that does not lead has no folder, and writes nothing.
std::vector<CaseResult> compute(Experiment& experiment, const RunControl& control,
                                const std::vector<DerivedTable>& derived,
                                const std::filesystem::path& folder) {
  const auto write = [&](const std::string& name, const std::string& text) {
    if (!folder.empty()) write_text_file(folder / name, text);
  };
  const bool tunes = tuning_cycles(experiment, control.retune) > 0;
  const std::string trials = tune(experiment, control);
  if (tunes) {
    write("tuning.csv", trials);
    write("tuned.toml", tuned_text(experiment.recipe.tuned));
  }
  write("recipe.toml", resolved_text(experiment.recipe));

  std::vector<CaseResult> results;
  SummaryRuns runs = cycling_runs(results);
  if (experiment.recipe.kind() == RecipeKind::regression) {
    RegressionResults regression = run_regression(experiment, control);
    for (const auto& [name, text] : regression.tables) write(name, text);
    runs = std::move(regression.runs);
  } else if (experiment.recipe.kind() == RecipeKind::moments) {
    MomentResults moments = run_moments(experiment, control);
    for (const auto& [name, text] : moment_tables(experiment, moments)) write(name, text);
    runs = moment_runs(std::move(moments));
  } else {
    results = run_cycling(experiment, control, folder);
  }
  if (folder.empty()) return results;
  for (const DerivedTable& table : derived) write(table.file_name, table.build(runs, folder));
  return results;
}

void follow_leader(Experiment& experiment, const RunControl& control,
                   const std::filesystem::path& folder) {
  const std::string inputs = control.ranks->announce({});
  if (inputs.empty()) return;
  if (inputs != digest(describe_inputs(experiment.recipe, control.retune))) {
    throw InputError(Origin{experiment.recipe.path.string()},
                     "or a file that it names differs between the ranks; let all read one copy");
  }
  if (!control.journal->is_open()) {
    throw InputError(Origin{folder.string()},
                     "is not the same folder on every rank; put --out on a shared file system");
  }
  compute(experiment, control, {}, {});
}

}  // namespace

std::vector<CaseResult> run_experiment(Experiment& experiment, const RecipeIdentity& identity,
                                       const std::filesystem::path& folder, RunControl control,
                                       const std::vector<DerivedTable>& derived) {
  pin_blas_to_one_thread();
  experiment.cases.front().scenario->store->threads = control.threads;
  const Journal journal(folder, control.warn);
  control.journal = &journal;
  if (control.ranks != nullptr && control.ranks->own() > 0) {
    follow_leader(experiment, control, folder);
    return {};
  }
  const std::string inputs = describe_inputs(experiment.recipe, control.retune);
  Manifest manifest = planned_manifest(experiment, identity, derived,
                                       tuning_cycles(experiment, control.retune) > 0);
  manifest.provenance.set("inputs", {digest(inputs)});
  ResultsFolder out(folder, manifest);
  const bool finished = control.resume && !journal.is_open() && holds_results(folder, manifest);
  if (!finished) journal.open(inputs, control.resume);
  if (control.ranks != nullptr) control.ranks->announce(finished ? "" : digest(inputs));
  if (finished) return {};
  try {
    std::vector<CaseResult> results = compute(experiment, control, derived, out.staged(""));
    out.commit();
    journal.discard();
    return results;
  } catch (...) {
    if (control.ranks == nullptr) journal.tidy();
    throw;
  }
}

std::map<std::string, std::string> blank_tables(const Experiment& experiment) {
  if (experiment.recipe.kind() == RecipeKind::regression) return blank_regression(experiment);
  if (experiment.recipe.kind() == RecipeKind::moments) {
    return moment_tables(experiment, blank_moments(experiment));
  }
  return blank_cycling(experiment);
}

}  // namespace dasim
