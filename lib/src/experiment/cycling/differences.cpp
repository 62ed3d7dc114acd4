#include "experiment/cycling/differences.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace dasim {
namespace {

constexpr std::size_t most_for_all_pairs = 30;

// A variational method's innovations come from a forecast over its whole window.
std::vector<Score> compared_scores(const Case& one, const Case& rival) {
  if (one.scenario->observations.is_twin()) {
    return {Score::rmse_analysis, Score::rmse_forecast, Score::crps};
  }
  if (one.method->traits.window || rival.method->traits.window) return {Score::withheld_rms};
  return {Score::withheld_rms, Score::innovation_rms, Score::log_likelihood};
}

const char* outcome_of(Statistic difference, Score which) {
  if (which == Score::log_likelihood) difference.value = -difference.value;
  if (difference.value + difference.margin() < 0) return "better";
  return difference.value - difference.margin() > 0 ? "worse" : "undecided";
}

void add_pair(ResultTable& table, const Plan& plan, const std::vector<CaseResult>& results,
              std::size_t a, std::size_t b, std::size_t f) {
  const Case& one = plan.cases[a];
  // A pair with a diverged run gets no winner, since the surviving runs would flatter that case.
  const bool diverged = results[a].failure() != nullptr || results[b].failure() != nullptr;
  for (const Score which : compared_scores(one, plan.cases[b])) {
    const std::vector<BlockedScore> own = results[a].run_scores(f, which);
    const std::vector<BlockedScore> rival = results[b].run_scores(f, which);
    const Statistic difference = combine_runs(paired_runs(own, rival));
    if (std::isnan(difference.value) && which != Score::rmse_analysis &&
        which != Score::rmse_forecast) {
      continue;
    }
    const double margin = difference.margin();
    add_row(table,
            case_cells(plan, one) +
                Cells{one.scenario->forecast.model->fields()[f].name, plan.cases[b].description(),
                      plan.cases[b].label, score_names[static_cast<std::size_t>(which)]} +
                with_error(difference) +
                Cells{difference.value - margin, difference.value + margin} +
                with_error(paired_ratio(own, rival)) +
                Cells{diverged ? "diverged" : outcome_of(difference, which)});
  }
}

// The case with the least analysis error in the field, among those that never diverged.
std::optional<std::size_t> leader_of(const std::vector<std::size_t>& cases,
                                     const std::vector<CaseResult>& results, std::size_t field) {
  std::optional<std::size_t> leader;
  double least = arma::datum::inf;
  for (const std::size_t i : cases) {
    double error = no_value;
    for (const Score which : {Score::rmse_analysis, Score::withheld_rms, Score::innovation_rms}) {
      if (std::isnan(error)) error = results[i].score(field, which).value;
    }
    if (results[i].failure() != nullptr || std::isnan(error) || error >= least) continue;
    least = error;
    leader = i;
  }
  return leader;
}

// For each case, those that it is compared with.
std::map<std::size_t, std::vector<std::size_t>> rivals_of(const Plan& plan,
                                                          const std::vector<CaseResult>& results,
                                                          std::size_t field) {
  std::map<std::size_t, std::vector<std::size_t>> rivals;
  for (const std::vector<std::size_t>& group : plan.cases_by_scenario()) {
    if (group.size() <= most_for_all_pairs) {
      for (auto a = group.begin(); a != group.end(); ++a) rivals[*a].assign(a + 1, group.end());
    } else if (const auto leader = leader_of(group, results, field)) {
      for (const std::size_t a : group) rivals[a].assign(a == *leader ? 0 : 1, *leader);
    }
  }
  return rivals;
}

}  // namespace

bool has_rivals(const Plan& plan) {
  return std::ranges::any_of(plan.cases_by_scenario(),
                             [](const auto& group) { return group.size() > 1; });
}

ResultTable differences_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "differences",
                                 {"field", "versus", "versus_label", "score", "difference",
                                  "difference_se", "low", "high", "ratio", "ratio_se", "outcome"});
  if (results.empty()) return table;
  for (std::size_t f = 0; f < results[0].runs[0].fields.size(); ++f) {
    for (const auto& [a, others] : rivals_of(plan, results, f)) {
      for (const std::size_t b : others) add_pair(table, plan, results, a, b, f);
    }
  }
  return table;
}

}  // namespace dasim
