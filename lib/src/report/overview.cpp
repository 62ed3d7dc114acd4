#include "report/overview.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "report/printed_tables.hpp"
#include "report/standings.hpp"

namespace dasim {
namespace {

// Three digits, and no exponent for an ordinary size.
std::string short_number(double number) {
  if (std::isnan(number)) return {};
  return fmt::format(
      fmt::runtime(std::abs(number) >= 100 && std::abs(number) < 1e7 ? "{:.0f}" : "{:.3g}"),
      number);
}

struct ShownColumn {
  std::string heading;
  std::function<std::string(std::size_t row)> cell;
  int dispensable = 0;  // The higher, the sooner it gives way on a narrow terminal.
};

std::vector<ShownColumn> score_columns(const ResultTable& summary,
                                       const std::vector<std::string>& main) {
  const auto precise = [&](const std::string& column) {
    return [&summary, column](std::size_t row) {
      return rounded({summary.number(row, column), summary.number(row, column + "_se")});
    };
  };
  const auto brief = [&](const std::string& column) {
    return
        [&summary, column](std::size_t row) { return short_number(summary.number(row, column)); };
  };
  const bool real_data = main[0] == "innovation_rms" || main[0] == "withheld_rms";
  const auto likelihood = [&summary](std::size_t row) {
    const double value = summary.number(row, "log_likelihood");
    return std::isnan(value) ? "" : fmt::format("{:.2f}", value);
  };
  std::vector<ShownColumn> columns;
  columns.reserve(main.size());
  for (const std::string& score : main) {
    columns.push_back(
        {score == "rmse_analysis" ? "analysis RMSE" : score_words(score), precise(score)});
  }
  if (main[0] == "withheld_rms") {
    columns[0].heading = "withheld RMS";
    columns.push_back({"innovation RMS", precise("innovation_rms"), 4});
  }
  if (main[0] != "rmse_forecast") columns.push_back({"forecast RMSE", precise("rmse_forecast"), 6});
  columns.insert(columns.end(), {{"smoothed RMSE", precise("rmse_smoothed"), 3},
                                 {"spread", brief("spread_analysis"), 2},
                                 {"CRPS", brief("crps"), 5},
                                 {"exact", brief("exact_mse"), 2},
                                 {"model runs", brief("model_runs"), 1}});
  const auto has_likelihood = [&](std::size_t row) { return !likelihood(row).empty(); };
  if (real_data || std::ranges::all_of(select_rows(summary), has_likelihood)) {
    columns.insert(columns.end() - 1, {"log-likelihood", likelihood, real_data ? 0 : 7});
  }
  return columns;
}

std::string table_of_cases(ResultTables& tables, const std::vector<std::string>& main) {
  const ResultTable& summary = tables.get("summary");
  const Rows all = select_rows(summary);
  const Standings standings(tables, main[0]);
  const auto text_of = [&](const std::string& column) {
    return [&summary, column](std::size_t row) { return summary.text(row, column); };
  };
  std::vector<ShownColumn> columns;
  for (const std::string& column : tables.case_columns()) {
    if (column != "field" || varies(summary, all, column)) {
      columns.push_back({column, text_of(column)});
    }
  }
  const auto is_labelled = [&](std::size_t row) {
    return summary.text(row, "label") != summary.text(row, "method");
  };
  if (std::ranges::any_of(all, is_labelled)) {
    columns.insert(columns.begin() + 1, {"method", text_of("method"), 8});
  }
  for (const std::string& column : names_of(summary.columns)) {
    if (column.starts_with("tuned_")) {
      columns.push_back({"tuned " + column.substr(6), text_of(column), 4});
    }
  }
  const auto first_score = std::ssize(columns);
  std::ranges::copy(score_columns(summary, main), std::back_inserter(columns));
  columns.insert(columns.begin() + first_score + 1,
                 {"behind the best (95%)", [&](std::size_t row) { return standings.behind(row); }});
  columns.push_back({"status", [&](std::size_t row) { return status_text(summary, row); }});

  while (true) {
    TextTable table(summary.size() + 1);
    for (const ShownColumn& column : columns) {
      table[0].push_back(column.heading);
      for (const std::size_t row : all) table[row + 1].push_back(column.cell(row));
    }
    const auto least_needed = std::ranges::max_element(columns, {}, &ShownColumn::dispensable);
    if (fits(table) || least_needed->dispensable == 0) return aligned(table);
    columns.erase(least_needed);
  }
}

std::string range_text(const ResultTable& summary, const Rows& rows, const std::string& column) {
  double least = no_value;
  double most = no_value;
  for (const std::size_t row : rows) {
    least = std::fmin(least, summary.number(row, column));
    most = std::fmax(most, summary.number(row, column));
  }
  const std::array ends = {short_number(least), short_number(most)};
  return ends[0] == ends[1] ? ends[0] : fmt::format("{} to {}", ends[0], ends[1]);
}

// For a large sweep: one row per contender, over all the problems that it faces.
std::string table_of_contenders(ResultTables& tables, const std::vector<std::string>& main,
                                const std::vector<Rows>& contenders) {
  const ResultTable& summary = tables.get("summary");
  const std::vector<std::string> columns = Standings(tables, main[0]).contender_columns();
  TextTable table = {{"case"}};
  for (const Rows& rows : contenders) table.push_back({case_words(summary, rows[0], columns)});
  const auto add_column = [&](const std::string& heading, const auto& cell_of) {
    table[0].push_back(heading);
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      table[i + 1].push_back(cell_of(contenders[i]));
    }
  };
  const auto add_count = [&](const std::string& heading, const auto& counts) {
    add_column(heading, [&](const Rows& rows) {
      const auto count = std::ranges::count_if(rows, counts);
      return count > 0 ? fmt::format("{} of {}", count, rows.size()) : "";
    });
  };
  for (const std::string& score : main) {
    const Standings standings(tables, score);
    add_column(score_words(score),
               [&](const Rows& rows) { return range_text(summary, rows, score); });
    add_count("best in", [&](std::size_t row) { return standings.is_best(row); });
  }
  add_column("model runs",
             [&](const Rows& rows) { return range_text(summary, rows, "model_runs"); });
  add_count("no skill in",
            [&](std::size_t row) { return status_text(summary, row) == "no skill"; });
  add_count("diverged in", [&](std::size_t row) { return summary.text(row, "status") != "ok"; });
  return aligned(table) + fmt::format("summary.csv has all {} rows.\n", summary.size());
}

}  // namespace

std::vector<std::string> results_answer(ResultTables& tables) {
  std::vector<std::string> answers;
  for (const std::string& score : Standings::main_scores(tables.get("summary"))) {
    answers.push_back(Standings(tables, score).answer());
  }
  std::erase(answers, "");
  return answers;
}

std::vector<std::string> results_notes(ResultTables& tables) {
  const ResultTable& summary = tables.get("summary");
  const Rows all = select_rows(summary);
  std::vector<std::string> columns = tables.case_columns();
  std::erase(columns, "field");
  std::vector<std::string> notes;
  const auto any_has = [&](const char* status) {
    return std::ranges::any_of(
        all, [&](std::size_t row) { return status_text(summary, row).starts_with(status); });
  };
  if (any_has("no skill")) {
    notes.emplace_back(
        "With \"no skill\", the analysis is farther from the truth than the truth's own mean over "
        "time is.");
  }
  if (Standings::main_scores(summary)[0] == "innovation_rms" && has_values(summary, "iterations")) {
    notes.emplace_back(
        "Variational methods are not ranked: their innovations come from a forecast over a whole "
        "window.");
  }
  if (any_has("diverged")) {
    notes.emplace_back("Diverged runs are left out of these scores, which flatters their cases.");
  }
  for (const Rows& fields : group_rows(summary, all, columns)) {
    const std::size_t row = fields[0];
    const std::string name = case_words(summary, row, columns);
    if (const std::string cause = summary.text(row, "diverged_cause"); !cause.empty()) {
      const std::string cycle = summary.text(row, "diverged_cycle");
      notes.push_back(fmt::format("{} diverged{}: {}.", name,
                                  cycle.empty() ? "" : " at cycle " + cycle, cause));
    }
    if (const double count = summary.number(row, "unconverged"); count > 0) {
      notes.push_back(
          fmt::format("{} did not converge in {}; at worst {:.2g} of the gradient was left.", name,
                      counted(static_cast<std::size_t>(count), "window"),
                      summary.number(row, "worst_gradient")));
    }
  }
  return notes;
}

std::string results_overview(ResultTables& tables) {
  constexpr std::size_t most_rows = 48;
  constexpr std::size_t most_notes = 8;
  const ResultTable& summary = tables.get("summary");
  const std::vector<std::string> main = Standings::main_scores(summary);
  std::string text;
  for (const std::string& answer : results_answer(tables)) text += wrapped(answer, "");
  if (!text.empty()) text += '\n';
  const std::vector<Rows> contenders =
      group_rows(summary, select_rows(summary), Standings(tables, main[0]).contender_columns());
  const bool condensed =
      summary.size() > most_rows && contenders.size() > 1 && contenders.size() < summary.size();
  text += condensed ? table_of_contenders(tables, main, contenders) : table_of_cases(tables, main);
  std::vector<std::string> notes = results_notes(tables);
  if (const std::size_t count = notes.size(); count > most_notes) {
    notes.resize(most_notes - 1);
    notes.push_back(fmt::format("summary.csv tells of {} more.", count - notes.size()));
  }
  if (!notes.empty()) text += '\n';
  for (const std::string& note : notes) text += wrapped(note, "");
  return text;
}

std::string plan_overview(const Plan& plan) {
  const bool labelled = std::ranges::any_of(
      plan.cases, [](const Case& one) { return one.label != one.method->name; });
  TextTable table = {{"label", "method"}};
  table[0].insert(table[0].end(), plan.swept_columns.begin(), plan.swept_columns.end());
  for (const std::string& key : plan.tuned_columns) table[0].push_back("tuned " + key);
  table[0].insert(table[0].end(), {"variables", "cycles", "repeats"});
  for (const Case& one : plan.cases) {
    auto& row = table.emplace_back(std::vector{one.label, labelled ? one.method->name : ""});
    for (const std::string& column : plan.swept_columns) {
      const Value* value = one.coordinates.find(column);
      row.push_back(value != nullptr ? to_plain(*value) : "");
    }
    for (const std::string& key : plan.tuned_columns) {
      const auto tuned = std::ranges::find(one.tuned_keys, key, &TunedKey::key);
      row.push_back(
          tuned == one.tuned_keys.end() ? "" : fmt::format("{} to {}", tuned->low, tuned->high));
    }
    const Scenario& scenario = *one.scenario;
    row.insert(row.end(), {std::to_string(scenario.forecast.model->size()),
                           std::to_string(scenario.cycles), std::to_string(scenario.repeats)});
  }
  return aligned(table) + fmt::format("{}, {} in all\n", counted(plan.cases.size(), "case"),
                                      counted(plan.total_cycles(), "cycle"));
}

}  // namespace dasim
