#include "experiment/runner.hpp"

#include <algorithm>

#include "core/digest.hpp"
#include "core/files.hpp"
#include "core/options/values.hpp"
#include "experiment/tuning.hpp"
#include "io/csv/table_file.hpp"
#include "io/toml_file.hpp"
#include "parallel/journal.hpp"
#include "parallel/ranks.hpp"
#include "recipe/inputs.hpp"
#include "recipe/presentation.hpp"
#include "recipe/tuned_values.hpp"
#include "results/claims.hpp"
#include "results/results_folder.hpp"

namespace dasim {
namespace {

Manifest planned_manifest(const Plan& plan, const RecipeIdentity& identity, bool tunes) {
  const RecipeKind& kind = *plan.recipe.kind;
  Manifest manifest{identity, {"recipe.toml"}};
  std::vector<std::string>& files = manifest.files;
  for (const ResultTable& table : kind.blank_tables(plan)) files.push_back(table.name + ".csv");
  std::sort(files.begin() + 1, files.end());
  if (std::ranges::count(plan.recipe.presentation, "claim", &Table::name) > 0) {
    files.emplace_back("claims.csv");
  }
  std::ranges::copy(kind.other_files(plan), std::back_inserter(files));
  if (tunes) files.insert(files.end(), {"tuning.csv", "tuned.toml"});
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

// Tunes, runs the cases, judges the claims and writes the files.
std::vector<ResultTable> compute_and_write(Plan& plan, const RunControl& control,
                                           const std::filesystem::path& folder) {
  ResultTable trials = tune(plan, control);
  KindResults results = plan.recipe.kind->run(plan, control, folder);
  if (trials.size() > 0) {
    results.tables.push_back(std::move(trials));
    write_text_file(folder / "tuned.toml", tuned_text(plan.recipe.tuned));
  }
  if (const Presentation shown(plan.recipe.presentation); !shown.claims.empty()) {
    ResultTables tables(folder, results.tables);
    results.tables.push_back(claims_table(shown.claims, tables, results.runs));
  }
  write_text_file(folder / "recipe.toml", resolved_text(plan.recipe));
  for (const ResultTable& table : results.tables) {
    write_table(folder / (table.name + ".csv"), table);
  }
  return std::move(results.tables);
}

// A rank that does not lead takes its share of the runs, and writes nothing.
void follow_leader(Plan& plan, const RunControl& control, const std::filesystem::path& folder) {
  const std::string inputs = control.ranks->announce({});
  if (inputs.empty()) return;
  if (inputs != digest(describe_inputs(plan.recipe, control.retune))) {
    throw InputError(Origin{plan.recipe.path.string()},
                     "or a file that it names differs between the ranks; let all read one copy");
  }
  if (!control.journal->is_open()) {
    throw InputError(Origin{folder.string()},
                     "is not the same folder on every rank; put --out on a shared file system");
  }
  tune(plan, control);
  static_cast<void>(plan.recipe.kind->run(plan, control, {}));
}

}  // namespace

ResultTables run_plan(Plan& plan, const RecipeIdentity& identity,
                      const std::filesystem::path& folder, RunControl control) {
  plan.cases.front().scenario->store->threads = control.threads;
  const Journal journal(folder, control.warn);
  control.journal = &journal;
  if (control.ranks != nullptr && control.ranks->own() > 0) {
    follow_leader(plan, control, folder);
    return ResultTables(std::filesystem::path());
  }

  const std::string inputs = describe_inputs(plan.recipe, control.retune);
  Manifest manifest = planned_manifest(plan, identity, tuning_cycles(plan, control.retune) > 0);
  manifest.provenance.set("inputs", {digest(inputs)});
  ResultsFolder out(folder, manifest);
  const bool finished = control.resume && !journal.is_open() && holds_results(folder, manifest);
  if (!finished) journal.open(inputs, to_toml_lines(Manifest::this_process()), control.resume);
  if (control.ranks != nullptr) control.ranks->announce(finished ? "" : digest(inputs));
  if (finished) return ResultTables(folder);
  try {
    std::vector<ResultTable> tables = compute_and_write(plan, control, out.staged(""));
    out.commit();
    journal.discard();
    return ResultTables(folder, std::move(tables));
  } catch (...) {
    if (control.ranks == nullptr) journal.tidy();
    throw;
  }
}

}  // namespace dasim
