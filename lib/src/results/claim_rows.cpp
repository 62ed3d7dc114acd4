#include "results/claim_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace dasim {

ClaimRows::ClaimRows(ResultTables& tables, const ResultTable& table, std::string column,
                     SummaryRuns runs)
    : table_(&table),
      summary_(&tables.get("summary")),
      case_columns_(tables.case_columns()),
      column_(std::move(column)),
      runs_(table_ == summary_ ? std::move(runs) : SummaryRuns{}) {
  std::erase_if(case_columns_, [&](const std::string& name) {
    return name == "field" || table.find(name) == nullptr;
  });
}

SampledScore ClaimRows::score(std::size_t row) const {
  SampledScore score{{table_->number(row, column_), table_->number(row, column_ + "_se")}};
  if (table_->name == "variables" || table_->name == "zonal") {
    // Their standard errors come from the scatter of the surviving repeats alone.
    const auto [summary, own] = status_row(row);
    if (summary != nullptr) {
      score.statistic.degrees_of_freedom =
          truths(row) - summary->number(own, "repeats_diverged") - 1;
    }
  } else if (table_->find(column_ + "_freedom") != nullptr) {
    score.statistic.degrees_of_freedom = table_->number(row, column_ + "_freedom");
  }
  if (runs_) score.runs = runs_(row, column_);
  if (!score.runs.empty()) score.statistic = combine_runs(score.runs);
  // A score that should have a standard error and lacks one rests on a single sample, unless it is
  // known in closed form.
  if (table_->find(column_ + "_se") != nullptr && std::isnan(score.statistic.standard_error) &&
      table_->number(row, "exact_" + column_) != score.statistic.value) {
    score.statistic = {score.statistic.value, std::numeric_limits<double>::infinity()};
  }
  return score;
}

double ClaimRows::truths(std::size_t row) const {
  const auto [table, own] = status_row(row);
  const double repeats = table != nullptr ? table->number(own, "repeats") : no_value;
  return std::fmax(std::fmax(repeats, table_->number(row, "trials")), 1);
}

bool ClaimRows::diverged(std::size_t row) const {
  constexpr std::array counts = {"repeats", "repeats_diverged", "diverged_cycle", "cycles",
                                 "trials"};
  if (std::ranges::count(counts, column_) > 0 || column_.starts_with("tuned_")) return false;
  const auto [table, own] = status_row(row);
  return table_->text(row, "outcome") == "diverged" ||
         (table != nullptr && table->text(own, "status") == "diverged");
}

std::string ClaimRows::divergence_note(std::size_t row, bool with_values) const {
  std::vector<std::string> values;
  for (const std::string& column : case_columns_) {
    const std::string value = table_->text(row, column);
    if (!with_values || column == "label" || value.empty()) continue;
    values.push_back(fmt::format("{} {}", column.substr(column.rfind('.') + 1), value));
  }
  std::string name = table_->text(row, "label");
  if (!values.empty()) name += fmt::format(" ({})", join(values));
  const auto [table, own] = status_row(row);
  if (table == nullptr || table->text(own, "status") != "diverged") {
    return name + "'s rival diverged";
  }
  if (table->find("repeats_diverged") == nullptr) return name + " diverged";
  return fmt::format("{} diverged in {} of {}", name, table->text(own, "repeats_diverged"),
                     table->text(own, "repeats"));
}

int ClaimRows::harm() const {
  const auto is_among = [&](std::initializer_list<const char*> starts) {
    return std::ranges::any_of(starts,
                               [&](const char* start) { return column_.starts_with(start); });
  };
  if (column_.ends_with("_se")) return 0;
  if (is_among({"rmse", "crps", "mse", "mean_error", "covariance_error", "exact_", "innovation_rms",
                "withheld_rms"})) {
    return 1;
  }
  return is_among({"skill", "log_likelihood", "correlation_analysis", "correlation_forecast"}) ? -1
                                                                                               : 0;
}

std::pair<const ResultTable*, std::size_t> ClaimRows::status_row(std::size_t row) const {
  if (table_ == summary_ || table_->name == "runs") return {table_, row};
  for (std::size_t own = 0; own < summary_->size() && !case_columns_.empty(); ++own) {
    const auto agrees = [&](const std::string& column) {
      return summary_->text(own, column) == table_->text(row, column);
    };
    if (std::ranges::all_of(case_columns_, agrees)) return {summary_, own};
  }
  return {nullptr, 0};
}

}  // namespace dasim
