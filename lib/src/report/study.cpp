#include "report/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text.hpp"
#include "core/values.hpp"
#include "report/claims.hpp"
#include "report/figures/layout.hpp"
#include "report/printed_tables.hpp"

namespace dasim {
namespace {

void request_tables(Recipe& recipe) {
  Table& output = recipe.section("output").table;
  for (const Table& section : recipe.presentation) {
    const Value* table = section.find("table");
    const std::string name = table != nullptr ? to_plain(*table) : "";
    if (name == "cycles" || name == "variables" || name == "iterations") {
      output.set(name, {true, table->origin});
    }
    const std::string format = to_plain(*output.find("states"));
    if (name == "states") {
      output.set("states", {format == "none" || format == "csv" ? "csv" : "both", table->origin});
    }
    Value scores = *output.find("scores");
    auto& list = std::get<Value::List>(scores.data);
    if (name == "ranks" && std::ranges::count(list, "rank_histogram", to_plain) == 0) {
      list.push_back({"rank_histogram", table->origin});
      output.set("scores", scores);
    }
  }
}

// Using the declarations on tables without scores raises every error that the real ones would.
void try_out(const Presentation& presentation, ResultTables& blank) {
  claims_table(presentation.claims, blank);
  for (const FigureSpec& figure : presentation.figures) lay_out(figure, {}, blank);
  for (const Settings& table : presentation.tables) declared_table(table, {}, blank);
}

void keep_applicable(Experiment& experiment) {
  ResultTables blank(blank_tables(experiment));
  const std::vector<Table> declared = std::exchange(experiment.recipe.presentation, {});
  std::vector<std::string> reasons;
  for (const std::span<const Table> item : presentation_items(declared)) {
    try {
      try_out(Presentation(item), blank);
      std::ranges::copy(item, std::back_inserter(experiment.recipe.presentation));
    } catch (const InputError& error) {
      if (!experiment.recipe.overridden) throw;
      reasons.emplace_back(error.what());
    }
  }
  if (reasons.empty()) return;
  experiment.warnings.push_back(
      fmt::format("the overrides leave out {} of the claims, figures and tables, first at {}",
                  reasons.size(), reasons[0]));
}

}  // namespace

Experiment prepare_study(Recipe recipe) {
  const Presentation well_formed(recipe.presentation);
  request_tables(recipe);
  Experiment experiment(std::move(recipe));
  if (!experiment.recipe.presentation.empty()) keep_applicable(experiment);
  return experiment;
}

std::vector<CaseResult> run_study(Experiment& experiment, const RecipeIdentity& identity,
                                  const std::filesystem::path& folder, const RunControl& control) {
  const Presentation presentation(experiment.recipe.presentation);
  const auto judge_claims = [&](const SummaryRuns& runs, const std::filesystem::path& staged) {
    ResultTables tables(staged);
    return claims_table(presentation.claims, tables, runs);
  };
  std::vector<DerivedTable> derived;
  if (!presentation.claims.empty()) derived.push_back({"claims.csv", judge_claims});
  return run_experiment(experiment, identity, folder, control, derived);
}

}  // namespace dasim
