#include <set>

#include "experiment/cycling/tables.hpp"
#include "space/columns.hpp"
#include "space/model_grids.hpp"

namespace dasim {
namespace {

// Counted from 1 within each field.
std::vector<std::size_t> level_numbers(const Model& model) {
  std::vector<std::size_t> numbers;
  for (const Field& field : model.fields()) {
    const Columns columns(grid_of_field(field, model.geometry()));
    for (std::size_t point = 0; point < field.size; ++point) {
      numbers.push_back(columns.level_of(point) + 1);
    }
  }
  return numbers;
}

// A variable counts as observed if any field is observed at its place.
std::vector<bool> observed_places(const Scenario& scenario) {
  const Model& model = *scenario.forecast.model;
  const std::size_t own = model.size() - scenario.parameter_guesses.n_elem;
  const auto place = [&](std::size_t i) {
    if (i >= own) i = (i - own) % model.fields().front().size;
    return model.geometry() == nullptr
               ? std::vector{static_cast<double>(i)}
               : arma::conv_to<std::vector<double>>::from(model.geometry()->coordinates.col(i));
  };
  std::set<std::vector<double>> sites;
  for (const Stencil& site : scenario.observations.instruments.sites) {
    sites.insert(place(site.nearest()));
  }
  std::vector<bool> observed(model.size());
  for (std::size_t i = 0; i < own && !scenario.observations.instruments.own_operator; ++i) {
    observed[i] = sites.contains(place(i));
  }
  return observed;
}

Statistic over_repeats(const CaseResult& result, std::size_t variable, arma::uword score) {
  std::vector<BlockedScore> runs;
  for (const RunResult& run : result.runs) {
    if (!run.failure && !run.variables.is_empty()) runs.push_back({run.variables(variable, score)});
  }
  return combine_runs(runs);
}

}  // namespace

ResultTable variables_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table =
      case_table(plan, "variables",
                 {"index", "field", "x", "z", "observed", "rmse_analysis", "rmse_analysis_se",
                  "spread_analysis", "spread_analysis_se", "skewness", "skewness_se", "level"});
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Case& one = plan.cases[c];
    const std::vector<bool> observed = observed_places(*one.scenario);
    const std::vector<std::size_t> levels = level_numbers(*one.scenario->forecast.model);
    for (std::size_t i = 0; i < observed.size(); ++i) {
      Cells row = case_cells(plan, one) + variable_cells(*one.scenario->forecast.model, i);
      row.emplace_back(bool{observed[i]});
      for (arma::uword score = 0; score < 3; ++score) {
        row += with_error(over_repeats(results[c], i, score));
      }
      add_row(table, row + Cells{levels[i]});
    }
  }
  return table;
}

}  // namespace dasim
