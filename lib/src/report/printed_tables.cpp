#include "report/printed_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "report/standings.hpp"
#include "results/claims.hpp"
#include "scores/verdict.hpp"

namespace dasim {
namespace {

std::string readable_cell(const ResultTable& table, std::size_t row, const std::string& column) {
  if (column == "status") return status_text(table, row);
  const std::string text = table.text(row, column);
  const Statistic value{table.number(row, column), table.number(row, column + "_se")};

  const bool is_short = text.size() <= 8 && std::isnan(value.standard_error);
  return is_short || std::isnan(value.value) || text.find('.') == std::string::npos
             ? text
             : rounded(value);
}

// With enough digits to tell the two ends apart.
std::string interval_text(double low, double high) {
  if (std::isnan(low)) return std::isnan(high) ? "" : fmt::format("up to {:.3g}", high);
  if (std::isnan(high)) return fmt::format("from {:.3g} up", low);
  const double size = std::max(std::abs(low), std::abs(high));
  if (high - low <= 1e-9 * size) return {};
  const int digits = std::max(
      2, 2 + static_cast<int>(std::floor(std::log10(size) - std::log10(high - low) + 0.5)));
  return fmt::format("{0:.{2}g} to {1:.{2}g}", low, high, digits);
}

// The published values of one column, for the chosen rows of the summary.
std::vector<double> published_column(const Settings& spec, const std::vector<Settings>& claims,
                                     ResultTables& tables, const Rows& rows,
                                     const std::string& column) {
  std::vector<double> values;
  const std::string key = "published." + column;
  if (!spec.has(key)) {
    for (const std::size_t row : rows) {
      values.push_back(published_value(claims, tables, "summary", row, column));
    }
    return values;
  }
  const auto* listed = std::get_if<Value::List>(&spec.table().find(key)->data);
  if (listed == nullptr || listed->size() != rows.size()) {
    spec.refuse(key, fmt::format("must list {}, one per row", counted(rows.size(), "number")));
  }
  for (const Value& value : *listed) values.push_back(as_number(value).value_or(no_value));
  return values;
}

// Those rows of a column of the summary, or of the timing table, which has one row per case.
ResultTable::Column chosen_column(const Rows& rows, ResultTables& tables, const std::string& name) {
  const ResultTable& summary = tables.get("summary");
  const ResultTable& source = summary.find(name) != nullptr ? summary : tables.get("timing");
  const std::size_t fields = group_rows(summary, select_rows(summary), {"field"}).size();
  ResultTable::Column column{name};
  for (const std::size_t chosen : rows) {
    const std::size_t row = &source == &summary ? chosen : chosen / fields;
    add_cell(column, row < source.size() ? cell_at(source, row, name) : Cell());
  }
  return column;
}

}  // namespace

std::string rounded(const Statistic& statistic) {
  const double value = statistic.value;
  const double error = statistic.standard_error;
  if (std::isnan(value)) return {};
  if (std::isnan(error) || error <= 1e-9 * std::abs(value)) return fmt::format("{:.4g}", value);
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(error))));
  if (decimals > 7 || std::abs(value) >= 1e7) return fmt::format("{:.3e} ± {:.0e}", value, error);
  return fmt::format("{0:.{2}f} ± {1:.{2}f}", value, error, decimals);
}

TextTable readable(const ResultTable& table) {
  TextTable text(table.size() + 1);
  for (const std::string& column : names_of(table.columns)) {
    if (column.ends_with("_se") || column.ends_with("diverged_cause") ||
        !has_values(table, column)) {
      continue;
    }
    text[0].push_back(column);
    std::ranges::replace(text[0].back(), '_', ' ');
    for (std::size_t row = 0; row < table.size(); ++row) {
      text[row + 1].push_back(readable_cell(table, row, column));
    }
  }
  return text;
}

TextTable verdicts(const ResultTable& claims, const std::string& origin) {
  TextTable text = {
      {"claim", "source", "published", "measured", "95% interval", "note", "verdict"}};
  for (std::size_t row = 0; row < claims.size(); ++row) {
    if (!origin.empty() && claims.text(row, "origin") != origin) continue;
    std::string note = claims.text(row, "note");
    if (const double truths = claims.number(row, "truths_needed"); truths > 0) {
      note = truths >= 1e6 ? "a million truths would not decide it"
                           : fmt::format("about {} truths would decide it", truths);
    }
    text.push_back({claims.text(row, "claim"), claims.text(row, "source"), claims.text(row, "rule"),
                    rounded({claims.number(row, "measured"), claims.number(row, "standard_error")}),
                    interval_text(claims.number(row, "low"), claims.number(row, "high")), note,
                    claims.text(row, "verdict")});
  }
  return text;
}

std::string verdict_counts(const TextTable& verdicts) {
  std::vector<std::string> parts;
  for (const Verdict verdict :
       {Verdict::reproduced, Verdict::weaker, Verdict::not_reproduced, Verdict::undecided}) {
    const auto count =
        std::ranges::count(verdicts, name_of(verdict), [](const auto& row) { return row.back(); });
    if (count > 0) parts.push_back(fmt::format("{} {}", count, name_of(verdict)));
  }
  return join(parts);
}

ResultTable declared_table(const Settings& spec, const std::vector<Settings>& claims,
                           ResultTables& tables) {
  const ResultTable& summary = tables.get("summary");
  Rows rows = select_rows(summary, spec.mapping("where"));
  const std::vector<std::string> columns = spec.texts("columns");
  std::optional<Standings> standings;
  if (std::ranges::count(columns, "behind_the_best") > 0) {
    const std::string score = Standings::main_scores(summary)[0];
    standings.emplace(tables, score);
    std::ranges::stable_sort(rows, {}, [&](std::size_t row) {
      return std::pair(summary.text(row, "status") != "ok",
                       std::fmin(summary.number(row, score), HUGE_VAL));
    });
  }
  for (const auto& [column, value] : spec.mapping("published").entries) {
    if (std::ranges::count(columns, column) == 0) {
      throw InputError(value.origin, fmt::format("'{}' is not among the table's columns", column));
    }
  }
  ResultTable table{spec.text("name")};
  for (const std::string& column : columns) {
    if (standings && column == "behind_the_best") {
      ResultTable::Column& behind = table.columns.emplace_back(ResultTable::Column{column});
      for (const std::size_t row : rows) add_cell(behind, standings->behind(row));
      continue;
    }
    if (tables.find("timing") == nullptr || tables.get("timing").find(column) == nullptr) {
      require_column(summary, column, origin_of(spec, "columns"));
    }
    table.columns.push_back(chosen_column(rows, tables, column));
    if (summary.find(column + "_se") != nullptr) {
      table.columns.push_back(chosen_column(rows, tables, column + "_se"));
    }
    const std::vector<double> published = published_column(spec, claims, tables, rows, column);
    if (std::ranges::all_of(published, [](double value) { return std::isnan(value); })) continue;
    table.columns.push_back({column + "_published", published});
  }
  return table;
}

}  // namespace dasim
