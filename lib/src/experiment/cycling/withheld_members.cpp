#include "experiment/cycling/withheld_members.hpp"

#include <fmt/format.h>

#include "results/case_table.hpp"
#include "scores/scoring.hpp"

namespace dasim {
namespace {

bool is_ensemble_filter(const Case& one) {
  return one.method->traits.ensemble && !one.method->traits.window;
}

std::vector<const Case*> filters_beside(const Plan& plan, const Case& one) {
  std::vector<const Case*> filters;
  for (const Case& other : plan.cases) {
    if (is_ensemble_filter(one) && is_ensemble_filter(other) && other.scenario == one.scenario) {
      filters.push_back(&other);
    }
  }
  return filters;
}

// Each withheld member is a block.
std::vector<BlockedScore> withheld_runs(const CaseResult& result, std::size_t row) {
  std::vector<BlockedScore> runs;
  for (const RunResult& run : result.runs) {
    BlockedScore& score = runs.emplace_back();
    if (run.failure || run.withheld_errors.is_empty()) continue;
    const arma::rowvec errors = run.withheld_errors.row(row);
    score = {arma::mean(errors), {errors.begin(), errors.end()}};
  }
  return runs;
}

}  // namespace

void require_members_to_withhold(const Recipe& recipe, const Case& one) {
  const Settings output = recipe.section("output").settings();
  if (!output.has("withheld_members")) return;
  if (!one.scenario->observations.is_twin()) {
    output.refuse("withheld_members", "needs a twin experiment, in which a member can be observed");
  }
  if (!is_ensemble_filter(one)) return;
  const std::size_t members = one.settings.count("members");
  if (members < std::max<std::size_t>(3, output.count("withheld_members"))) {
    output.refuse("withheld_members",
                  fmt::format("needs that many members and at least 3, but {} has {}",
                              one.description(), members));
  }
}

arma::mat analyze_withheld_members(const Plan& plan, const Case& one, const Arrival& arrival,
                                   const arma::mat& forecast, std::uint64_t repeat,
                                   const Task& task) {
  const Scenario& scenario = *one.scenario;
  const RandomSource random{scenario.seed, repeat};
  const std::vector<WeightedField> fields = weighted_fields(*scenario.forecast.model);
  const std::vector<const Case*> filters = filters_beside(plan, one);
  arma::mat errors(filters.size() * fields.size(), plan.output.withheld_members,
                   arma::fill::value(no_value));
  for (std::size_t number = 0; number < filters.size(); ++number) {
    const Case& filter = *filters[number];
    const std::size_t size =
        std::min<std::size_t>(filter.settings.count("members"), forecast.n_cols - 1);
    Table keys = filter.settings.table();
    keys.set("members", {static_cast<std::int64_t>(size)});
    keys.erase("sampling");
    Dynamics dynamics(*scenario.forecast.model, scenario.forecast.noise);
    const auto method = make_method(*filter.method, {std::move(keys), *filter.options},
                                    scenario.problem(dynamics, random));
    for (arma::uword member = 0; member < errors.n_cols; ++member) {
      task.require_wanted();
      const arma::vec truth = forecast.col(member);
      Prior prior{.time = arrival.time, .members = forecast.head_cols(size)};
      if (member < size) prior.members.col(member) = forecast.col(size);
      prior.mean = arma::mean(prior.members, 1);
      // Cycles beyond the run's last have random numbers of their own.
      const Cycle cycle{scenario.cycles + 1 + member, arrival.time, 0,
                        arrival.cycle.observation_count};
      const auto& network = arrival.observations.network;
      try {
        method->start(prior);
        method->analyze(cycle,
                        {network, simulate_observations(*network, truth, random, cycle.number)});
        require_finite(method->estimate(), "analysis");
      } catch (const Divergence&) {
        continue;
      }
      for (std::size_t f = 0; f < fields.size(); ++f) {
        errors((number * fields.size()) + f, member) =
            rmse_of(method->estimate(), truth, fields[f]);
      }
    }
  }
  return errors;
}

ResultTable withheld_members_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(
      plan, "withheld_members",
      {"field", "analyzed_by", "analyzed_case", "outcome", "rmse_analysis", "rmse_analysis_se",
       "rmse_analysis_freedom", "ratio", "ratio_se", "ratio_freedom"});
  const auto cells = [](const Statistic& score) {
    return with_error(score) +
           Cells{std::isfinite(score.degrees_of_freedom) ? score.degrees_of_freedom : no_value};
  };
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Case& one = plan.cases[c];
    const std::vector<Field> fields = one.scenario->forecast.model->fields();
    const std::vector<const Case*> filters = filters_beside(plan, one);
    const auto own = static_cast<std::size_t>(std::ranges::find(filters, &one) - filters.begin());
    for (std::size_t row = 0; row < filters.size() * fields.size(); ++row) {
      const Case& filter = *filters[row / fields.size()];
      const std::size_t f = row % fields.size();
      const std::vector<BlockedScore> runs = withheld_runs(results[c], row);
      const std::vector<BlockedScore> yardstick =
          withheld_runs(results[c], (own * fields.size()) + f);
      const bool whole = paired_runs(runs, yardstick).size() == runs.size();
      add_row(table, case_cells(plan, one) +
                         Cells{fields[f].name, filter.label, filter.description(),
                               whole ? "ok" : "diverged"} +
                         cells(combine_runs(runs)) + cells(paired_ratio(runs, yardstick)));
    }
  }
  return table;
}

}  // namespace dasim
