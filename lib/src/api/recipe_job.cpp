#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "api/catalog.hpp"
#include "api/recipe_job.hpp"
#include "core/options/values.hpp"
#include "core/text.hpp"
#include "experiment/kinds.hpp"
#include "experiment/runner.hpp"
#include "experiment/tuning.hpp"
#include "offline/cycling/own_files.hpp"
#include "report/figures/layout.hpp"
#include "report/overview.hpp"
#include "report/printed_tables.hpp"
#include "report/report.hpp"
#include "results/claims.hpp"

namespace dasim {
namespace {

// Turns on the tables that the claims and figures read.
Recipe with_needed_tables(Recipe recipe) {
  const Presentation well_formed(recipe.presentation);
  Table& output = recipe.section("output").table;
  for (const Table& section : recipe.presentation) {
    const Value* table = section.find("table");
    const std::string name = table != nullptr ? to_plain(*table) : "";
    if (name == "cycles" || name == "variables" || name == "iterations") {
      output.set(name, {true, table->origin});
    }
    if (name == "zonal") output.set("variables", {true, table->origin});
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
  return recipe;
}

// Using the declarations on tables without scores raises every error that the real ones would.
void try_out(const Presentation& presentation, ResultTables& blank) {
  claims_table(presentation.claims, blank);
  for (const FigureSpec& figure : presentation.figures) lay_out(figure, {}, blank);
  for (const Settings& table : presentation.tables) declared_table(table, {}, blank);
}

std::string keep_applicable(Plan& plan) {
  ResultTables blank({}, plan.recipe.kind->blank_tables(plan));
  const std::vector<Table> declared = std::exchange(plan.recipe.presentation, {});
  std::vector<std::string> reasons;
  for (const std::span<const Table> item : presentation_items(declared)) {
    try {
      try_out(Presentation(item), blank);
      std::ranges::copy(item, std::back_inserter(plan.recipe.presentation));
    } catch (const InputError& error) {
      if (!plan.recipe.overridden) throw;
      reasons.emplace_back(error.what());
    }
  }
  if (reasons.empty()) return {};
  const std::string count = fmt::format("{} of the claims, figures and tables", reasons.size());
  // What a recipe's own quick size leaves out is as its author meant it.
  if (!plan.recipe.assigned) return fmt::format("The quick size leaves out {}.\n", count);
  plan.warnings.push_back(
      fmt::format("the overrides leave out {}, first at {}", count, reasons[0]));
  return {};
}

}  // namespace

RecipeJob::RecipeJob(const std::filesystem::path& recipe, const Overrides& overrides)
    : plan_(with_needed_tables(load_recipe(recipe, recipe_kinds(), overrides)), own_data_reader()),
      identity_(identify(recipe, overrides.quick)) {
  if (!plan_.recipe.presentation.empty()) left_out_ = keep_applicable(plan_);
}

std::string RecipeJob::title_text() const { return wrapped(recipe().title(), "") + '\n'; }

std::string RecipeJob::plan_text() const { return plan_overview(plan_) + left_out_; }

std::size_t RecipeJob::tuning_cycles(bool retune) const {
  return dasim::tuning_cycles(plan_, retune);
}

void RecipeJob::run(const std::filesystem::path& folder, const RunControl& control) {
  tables_ = run_plan(plan_, identity_, folder, control);
}

std::string RecipeJob::scores_text() { return results_overview(tables_); }

std::string RecipeJob::verdicts_text() {
  if (std::ranges::count(recipe().presentation, "claim", &Table::name) == 0) return {};
  const TextTable table = verdicts(tables_.get("claims"));
  TextTable brief;
  for (const auto& row : table) {
    const std::string note = row[5].empty() ? "" : "; " + row[5];
    brief.push_back(
        {row[6], row[3], row[4],
         &row == table.data() ? row[0] : fmt::format("{} [{}{}]", row[0], row[2], note)});
  }
  const char* quick = recipe().quick ? ", at the quick size" : "";
  return fmt::format(
      "{}{}\n", aligned(brief),
      wrapped(fmt::format("Claims: {}{}.", verdict_counts(table),
                          recipe().assigned ? ", with the recipe overridden" : quick),
              ""));
}

std::vector<std::string> RecipeJob::write_report() {
  return dasim::write_report({recipe().title(), recipe().presentation, figure_formats()}, tables_);
}

std::vector<std::string> RecipeJob::figure_formats() const {
  return recipe().section("output").settings().texts("figures");
}

}  // namespace dasim
