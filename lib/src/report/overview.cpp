#include "report/overview.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "core/values.hpp"
#include "report/printed_tables.hpp"

namespace dasim {
namespace {

std::string short_number(double number, int digits) {
  return std::isnan(number) ? "" : fmt::format("{:.{}g}", number, digits);
}

std::vector<std::string> case_header(const Plan& plan) {
  std::vector<std::string> cells = {"label", "method"};
  cells.insert(cells.end(), plan.swept_columns.begin(), plan.swept_columns.end());
  for (const std::string& key : plan.tuned_columns) cells.push_back("tuned " + key);
  return cells;
}

std::vector<std::string> case_texts(const Plan& plan, const Case& one, bool planned = false) {
  const bool labelled = std::ranges::any_of(
      plan.cases, [](const Case& other) { return other.label != other.method->name; });
  std::vector<std::string> cells = {one.label, labelled ? one.method->name : ""};
  for (const std::string& column : plan.swept_columns) {
    const Value* value = one.coordinates.find(column);
    cells.push_back(value != nullptr ? to_plain(*value) : "");
  }
  for (const std::string& key : plan.tuned_columns) {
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

std::string status_text(const ResultTable& summary, std::size_t row) {
  if (summary.text(row, "status") == "ok" || summary.number(row, "repeats") == 1) {
    return summary.text(row, "status");
  }
  return fmt::format("diverged in {} of {}", summary.text(row, "repeats_diverged"),
                     summary.text(row, "repeats"));
}

// For each row of the summary, the confidence interval of its analysis RMSE minus the best one's.
std::vector<std::string> gap_texts(const Plan& plan, ResultTables& tables) {
  const ResultTable& summary = tables.get("summary");
  std::vector<std::string> texts(summary.size());
  const ResultTable* differences = tables.find("differences");
  if (differences == nullptr) return texts;
  const std::size_t fields = summary.size() / plan.cases.size();
  const std::vector<std::string> columns = tables.case_columns();
  const auto key = [&](const ResultTable& table, std::size_t row, const std::string& versus) {
    std::vector<std::string> cells = {versus};
    for (const std::string& column : columns) cells.push_back(table.text(row, column));
    return cells;
  };
  std::map<std::vector<std::string>, std::size_t> pairs;
  for (const std::size_t row :
       select_rows(*differences, table_of({{"score", {"rmse_analysis"}}}))) {
    pairs[key(*differences, row, differences->text(row, "versus"))] = row;
  }
  const auto interval = [&](std::size_t row, std::size_t rival, double sign) {
    const auto pair = pairs.find(key(summary, row, plan.cases[rival / fields].description()));
    if (pair == pairs.end() || std::isnan(differences->number(pair->second, "low")))
      return std::string();
    const auto [low, high] = std::minmax({sign * differences->number(pair->second, "low"),
                                          sign * differences->number(pair->second, "high")});
    return fmt::format("{:.2g} to {:.2g}", low + 0, high + 0);
  };
  for (const std::vector<std::size_t>& group : plan.cases_by_scenario()) {
    for (std::size_t f = 0; f < fields; ++f) {
      Rows rows;
      for (const std::size_t i : group) rows.push_back((i * fields) + f);
      const auto error = [&](std::size_t row) { return summary.number(row, "rmse_analysis"); };
      std::erase_if(rows, [&](std::size_t row) {
        return summary.text(row, "status") != "ok" || std::isnan(error(row));
      });
      if (rows.empty()) continue;
      const std::size_t best = *std::ranges::min_element(rows, {}, error);
      for (const std::size_t row : rows) {
        texts[row] = row == best ? "best" : interval(row, best, 1);
        if (texts[row].empty()) texts[row] = interval(best, row, -1);
      }
    }
  }
  return texts;
}

std::string notes_on_cases(const Plan& plan, const ResultTable& summary) {
  std::string notes;
  std::string stalls;
  for (std::size_t i = 0; i < plan.cases.size(); ++i) {
    const std::size_t row = i * (summary.size() / plan.cases.size());
    const std::string name = plan.cases[i].description();
    if (const double count = summary.number(row, "unconverged"); count > 0) {
      stalls += wrapped(
          fmt::format("{} did not converge in {}; at worst {:.2g} of the gradient was left.", name,
                      counted(static_cast<std::size_t>(count), "window"),
                      summary.number(row, "worst_gradient")),
          "");
    }
    if (summary.text(row, "status") == "ok") continue;
    notes += wrapped(
        fmt::format("{} diverged at cycle {}: {}.", name, summary.text(row, "diverged_cycle"),
                    summary.text(row, "diverged_cause")),
        "");
  }
  if (!notes.empty()) {
    notes = "\n" + notes + "Diverged runs are left out of these scores; runs.csv lists each.\n";
  }
  return notes + (stalls.empty() ? "" : "\n" + stalls);
}

std::string leading_rows(const ResultTable& summary) {
  constexpr std::size_t most_rows = 60;
  TextTable table = readable(summary);
  if (summary.size() <= most_rows) return aligned(table);
  table.resize(1 + (most_rows / 4));
  return aligned(table) +
         fmt::format("... and {} more in summary.csv\n", summary.size() + 1 - table.size());
}

}  // namespace

std::string results_overview(const Plan& plan, ResultTables& tables) {
  const ResultTable& summary = tables.get("summary");
  if (summary.find("rmse_analysis") == nullptr) return leading_rows(summary);
  TextTable table = {case_header(plan)};
  table[0].insert(table[0].end(), {"field", "analysis RMSE", "behind the best (95%)",
                                   "forecast RMSE", "smoothed RMSE", "spread", "CRPS",
                                   "innovation RMS", "log-likelihood", "model runs", "status"});
  const std::size_t fields = summary.size() / plan.cases.size();
  const std::vector<std::string> gaps = gap_texts(plan, tables);
  for (std::size_t row = 0; row < summary.size(); ++row) {
    const Case& one = plan.cases[row / fields];
    const bool real_data = !one.scenario->observations.is_twin();
    const auto plain = [&](const char* column, int digits) {
      return short_number(summary.number(row, column), digits);
    };
    const auto scored = [&](const std::string& column) {
      return rounded({summary.number(row, column), summary.number(row, column + "_se")});
    };
    auto& cells = table.emplace_back(case_texts(plan, one));
    cells.insert(cells.end(),
                 {fields > 1 ? summary.text(row, "field") : "", scored("rmse_analysis"), gaps[row],
                  scored("rmse_forecast"), scored("rmse_smoothed"), plain("spread_analysis", 3),
                  plain("crps", 3), real_data ? plain("innovation_rms", 4) : "",
                  real_data || plan.output.scores.log_likelihood ? plain("log_likelihood", 12) : "",
                  plain("model_runs", 7), status_text(summary, row)});
  }
  return aligned(table) + notes_on_cases(plan, summary);
}

std::string plan_overview(const Plan& plan) {
  TextTable table = {case_header(plan)};
  table[0].insert(table[0].end(), {"variables", "cycles", "repeats"});
  for (const Case& one : plan.cases) {
    const Scenario& scenario = *one.scenario;
    auto& row = table.emplace_back(case_texts(plan, one, true));
    row.insert(row.end(), {std::to_string(scenario.forecast.model->size()),
                           std::to_string(scenario.cycles), std::to_string(scenario.repeats)});
  }
  return aligned(table) + fmt::format("{}, {} in all\n", counted(plan.cases.size(), "case"),
                                      counted(plan.total_cycles(), "cycle"));
}

}  // namespace dasim
