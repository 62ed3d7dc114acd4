#include "report/overview.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "core/values.hpp"
#include "experiment/differences.hpp"
#include "report/printed_tables.hpp"

namespace dasim {
namespace {

std::string short_number(double number, int digits) {
  return std::isnan(number) ? "" : fmt::format("{:.{}g}", number, digits);
}

std::vector<std::string> case_header(const Experiment& experiment) {
  std::vector<std::string> cells = {"label", "method"};
  cells.insert(cells.end(), experiment.swept_columns.begin(), experiment.swept_columns.end());
  for (const std::string& key : experiment.tuned_columns) cells.push_back("tuned " + key);
  return cells;
}

std::vector<std::string> case_cells(const Experiment& experiment, const Case& one,
                                    bool planned = false) {
  const bool labelled = std::ranges::any_of(
      experiment.cases, [](const Case& other) { return other.label != other.method->name; });
  std::vector<std::string> cells = {one.label, labelled ? one.method->name : ""};
  for (const std::string& column : experiment.swept_columns) {
    const Value* value = one.coordinates.find(column);
    cells.push_back(value != nullptr ? to_plain(*value) : "");
  }
  for (const std::string& key : experiment.tuned_columns) {
    const auto tuned = std::ranges::find(one.tuned_keys, key, &TunedKey::key);
    if (tuned == one.tuned_keys.end()) {
      cells.emplace_back();
    } else {
      cells.push_back(planned ? fmt::format("{} to {}", tuned->low, tuned->high)
                              : to_plain(*one.settings.table().find(key)));
    }
  }
  return cells;
}

std::string status_text(const CaseResult& result) {
  if (result.failure() == nullptr) return "ok";
  if (result.runs.size() == 1) return "diverged";
  return fmt::format("diverged in {} of {}", result.diverged_count(), result.runs.size());
}

// The confidence interval of the paired difference in analysis RMSE.
std::string gap_text(const std::vector<CaseResult>& results, std::size_t own,
                     std::optional<std::size_t> leader, std::size_t field) {
  if (leader == own) return "best";
  if (!leader || results[own].failure() != nullptr) return "";
  const Statistic gap =
      paired_difference(results[own], results[*leader], field, Score::rmse_analysis);
  return std::isnan(gap.margin())
             ? ""
             : fmt::format("{:.2g} to {:.2g}", gap.value - gap.margin(), gap.value + gap.margin());
}

}  // namespace

std::string rounded(const Statistic& statistic) {
  const double value = statistic.value;
  const double error = statistic.standard_error;
  if (std::isnan(value) || std::isnan(error) || error <= 1e-9 * std::abs(value)) {
    return short_number(value, 4);
  }
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(error))));
  if (decimals > 7 || std::abs(value) >= 1e7) return fmt::format("{:.3e} ± {:.0e}", value, error);
  return fmt::format("{0:.{2}f} ± {1:.{2}f}", value, error, decimals);
}

std::string results_overview(const Experiment& experiment, const std::vector<CaseResult>& results) {
  TextTable table = {case_header(experiment)};
  table[0].insert(table[0].end(), {"field", "analysis RMSE", "behind the best (95%)",
                                   "forecast RMSE", "smoothed RMSE", "spread", "CRPS",
                                   "innovation RMS", "log-likelihood", "model runs", "status"});
  const bool rivals = has_rivals(experiment);
  std::vector<std::vector<std::optional<std::size_t>>> leader_of(results[0].runs[0].fields.size());
  for (std::size_t f = 0; f < leader_of.size(); ++f) leader_of[f] = leaders(experiment, results, f);
  std::string notes;
  std::string stalls;
  for (std::size_t i = 0; i < results.size(); ++i) {
    const Case& one = experiment.cases[i];
    const CaseResult& result = results[i];
    const std::vector<Field> fields = one.scenario->forecast.model->fields();
    const bool real_data = !one.scenario->observations.is_twin();
    const bool with_likelihood = real_data || experiment.output.log_likelihood;
    for (std::size_t f = 0; f < fields.size(); ++f) {
      const auto plain = [&](Score which, int digits) {
        return short_number(result.score(f, which).value, digits);
      };
      auto& row = table.emplace_back(case_cells(experiment, one));
      row.insert(
          row.end(),
          {fields.size() > 1 ? fields[f].name : "", rounded(result.score(f, Score::rmse_analysis)),
           rivals ? gap_text(results, i, leader_of[f][i], f) : "",
           rounded(result.score(f, Score::rmse_forecast)),
           rounded(result.score(f, Score::rmse_smoothed)), plain(Score::spread_analysis, 3),
           plain(Score::crps, 3), real_data ? plain(Score::innovation_rms, 4) : "",
           with_likelihood ? plain(Score::log_likelihood, 12) : "",
           short_number(result.model_runs(), 7), status_text(result)});
    }
    if (result.unconverged() > 0) {
      stalls += wrapped(
          fmt::format("{} did not converge in {}; at worst {:.2g} of the gradient was left.",
                      one.description(), counted(result.unconverged(), "window"),
                      result.worst_gradient()),
          "");
    }
    if (const Failure* failure = result.failure()) {
      notes += wrapped(fmt::format("{} diverged at cycle {}: {}.", one.description(),
                                   failure->cycle, failure->cause),
                       "");
    }
  }
  if (!notes.empty()) {
    notes = "\n" + notes + "Diverged runs are left out of these scores; runs.csv lists each.\n";
  }
  return aligned(table) + notes + (stalls.empty() ? "" : "\n" + stalls);
}

std::string summary_overview(const std::filesystem::path& folder) {
  constexpr std::size_t most_rows = 60;
  TextTable table = readable(ResultTables(folder).get("summary"));
  const std::size_t rows = table.size() - 1;
  if (rows <= most_rows) return aligned(table);
  table.resize(1 + (most_rows / 4));
  return aligned(table) + fmt::format("... and {} more in summary.csv\n", rows + 1 - table.size());
}

std::string plan_overview(const Experiment& experiment) {
  TextTable table = {case_header(experiment)};
  table[0].insert(table[0].end(), {"variables", "cycles", "repeats"});
  for (const Case& one : experiment.cases) {
    const Scenario& scenario = *one.scenario;
    auto& row = table.emplace_back(case_cells(experiment, one, true));
    row.insert(row.end(), {std::to_string(scenario.forecast.model->size()),
                           std::to_string(scenario.cycles), std::to_string(scenario.repeats)});
  }
  return aligned(table) + fmt::format("{}, {} in all\n", counted(experiment.cases.size(), "case"),
                                      counted(experiment.total_cycles(), "cycle"));
}

}  // namespace dasim
