#include "experiment/differences.hpp"

#include <algorithm>
#include <cmath>

#include "experiment/tables.hpp"

namespace dasim {
namespace {

constexpr std::size_t most_for_all_pairs = 30;

const char* outcome_of(const Statistic& difference) {
  if (difference.value + difference.margin() < 0) return "better";
  return difference.value - difference.margin() > 0 ? "worse" : "undecided";
}

void write_pair(CsvWriter& csv, const Experiment& experiment,
                const std::vector<CaseResult>& results, std::size_t a, std::size_t b,
                std::size_t f) {
  const Case& one = experiment.cases[a];
  // Survivors alone would flatter a case that sometimes diverges.
  const bool diverged = results[a].failure() != nullptr || results[b].failure() != nullptr;
  for (const Score which : {Score::rmse_analysis, Score::rmse_forecast, Score::crps}) {
    const Statistic difference = paired_difference(results[a], results[b], f, which);
    if (std::isnan(difference.value) && which == Score::crps) continue;
    start_row(csv, experiment, one).text(one.scenario->forecast.model->fields()[f].name);
    csv.text(experiment.cases[b].description()).text(experiment.cases[b].label);
    csv.text(score_names[static_cast<std::size_t>(which)]);
    csv.number(difference.value).number(difference.standard_error);
    csv.number(difference.value - difference.margin())
        .number(difference.value + difference.margin());
    const Statistic ratio =
        paired_ratio(results[a].run_scores(f, which), results[b].run_scores(f, which));
    csv.number(ratio.value).number(ratio.standard_error);
    csv.text(diverged ? "diverged" : outcome_of(difference)).end_row();
  }
}

}  // namespace

bool has_rivals(const Experiment& experiment) {
  return std::ranges::any_of(experiment.cases_by_scenario(), [&](const auto& group) {
    return experiment.cases[group[0]].scenario->observations.is_twin() && group.size() > 1;
  });
}

Statistic paired_difference(const CaseResult& a, const CaseResult& b, std::size_t field,
                            Score which) {
  return combine_runs(paired_runs(a.run_scores(field, which), b.run_scores(field, which)));
}

std::vector<std::optional<std::size_t>> leaders(const Experiment& experiment,
                                                const std::vector<CaseResult>& results,
                                                std::size_t field) {
  std::vector<std::optional<std::size_t>> leader_of(results.size());
  for (const std::vector<std::size_t>& members : experiment.cases_by_scenario()) {
    std::optional<std::size_t> leader;
    double least = arma::datum::inf;
    for (const std::size_t i : members) {
      const double error = results[i].score(field, Score::rmse_analysis).value;
      if (results[i].failure() != nullptr || std::isnan(error) || error >= least) continue;
      least = error;
      leader = i;
    }
    for (const std::size_t i : members) leader_of[i] = leader;
  }
  return leader_of;
}

std::string differences_table(const Experiment& experiment,
                              const std::vector<CaseResult>& results) {
  CsvWriter csv =
      start_header(experiment, {"field", "versus", "versus_label", "score", "difference",
                                "difference_se", "low", "high", "ratio", "ratio_se", "outcome"});
  csv.end_row();
  if (results.empty()) return csv.take();
  std::map<const Scenario*, std::vector<std::size_t>> groups;
  for (auto& group : experiment.cases_by_scenario()) {
    groups[experiment.cases[group[0]].scenario.get()].swap(group);
  }
  for (std::size_t f = 0; f < results[0].runs[0].fields.size(); ++f) {
    const auto leader_of = leaders(experiment, results, f);
    for (std::size_t a = 0; a < results.size(); ++a) {
      const std::vector<std::size_t>& rivals = groups.at(experiment.cases[a].scenario.get());
      if (rivals.size() > most_for_all_pairs) {
        const std::size_t leader = leader_of[a].value_or(a);
        if (leader != a) write_pair(csv, experiment, results, a, leader, f);
        continue;
      }
      for (const std::size_t b : rivals) {
        if (b > a) write_pair(csv, experiment, results, a, b, f);
      }
    }
  }
  return csv.take();
}

}  // namespace dasim
