#include <set>

#include "experiment/tables.hpp"

namespace dasim {
namespace {

// Variables of several fields that lie at one place are observed together.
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
  for (const Site& site : scenario.observations.instruments.sites) {
    sites.insert(place(site.fraction <= 0.5 ? site.left : site.right));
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

std::string variables_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(
      experiment, {"index", "field", "x", "z", "observed", "rmse_analysis", "rmse_analysis_se",
                   "spread_analysis", "spread_analysis_se", "skewness", "skewness_se"});
  csv.end_row();
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Case& one = experiment.cases[c];
    const std::vector<bool> observed = observed_places(*one.scenario);
    for (std::size_t i = 0; i < observed.size(); ++i) {
      write_variable(start_row(csv, experiment, one), *one.scenario->forecast.model, i);
      csv.text(observed[i] ? "true" : "false");
      for (arma::uword score = 0; score < 3; ++score) {
        const Statistic mean = over_repeats(results[c], i, score);
        csv.number(mean.value).number(mean.standard_error);
      }
      csv.end_row();
    }
  }
  return csv.take();
}

}  // namespace dasim
