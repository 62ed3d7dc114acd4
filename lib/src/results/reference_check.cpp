#include "results/reference_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <span>

#include "core/registry.hpp"
#include "scores/run_result.hpp"

namespace dasim {
namespace {

// One row of a table.
struct RowView {
  [[nodiscard]] double number(const std::string& column) const {
    return table->number(row, column);
  }
  [[nodiscard]] std::string text(const std::string& column) const {
    return table->text(row, column);
  }
  [[nodiscard]] bool is_late_analysis() const { return number("cycle") > first_cycle_count; }
  [[nodiscard]] bool has_diverged() const { return text("status") == "diverged"; }
  [[nodiscard]] bool mostly_survived() const {
    return 2 * number("repeats_diverged") < number("repeats");
  }

  const ResultTable* table;
  std::size_t row;
};

// A table whose rows are known by their leading columns, up to `last_key_column`.
struct KeyedTable {
  KeyedTable(ResultTables& tables, const std::string& name, const std::string& last_key_column) {
    const ResultTable& table = tables.get(name);
    const std::vector<std::string> names = names_of(table.columns);
    const auto last = std::ranges::find(names, last_key_column);
    if (last == names.end()) {
      throw InputError(
          Origin{(tables.folder() / (name + ".csv")).string(), 1},
          fmt::format("has no column '{}', so it is not a table of dasim", last_key_column));
    }
    columns.assign(last + 1, names.end());
    for (std::size_t row = 0; row < table.size(); ++row) {
      std::vector<std::string> key;
      for (const std::string& column : std::span(names.begin(), last + 1)) {
        // Numbers are spelt anew, because 8 and 8.0 name the same case.
        const Cell cell = cell_at(table, row, column);
        const std::string shown = std::isnan(cell.number) ? cell.text : Cell(cell.number).shown();
        if (!shown.empty()) key.push_back(fmt::format("{} {}", column, shown));
      }
      // The swept keys may stand in any order.
      std::sort(key.begin() + (key.size() > 2 ? 2 : 0), key.end());
      rows.emplace(join(key), RowView{&table, row});
    }
  }

  std::vector<std::string> columns;  // Those after the key.
  std::multimap<std::string, RowView> rows;
};

double tolerance_for(const std::string& column, const RowView& actual, const RowView& expected,
                     double rounding) {
  if (column.ends_with("_se") || column == "unconverged" || column == "worst_gradient") {
    return std::numeric_limits<double>::infinity();
  }
  // Rounding changes the path of a minimization, and so its length.
  if ((column == "iterations" || column == "model_runs") && expected.number("iterations") >= 0) {
    return 0.25 * expected.number(column);
  }
  if (expected.is_late_analysis()) return late_analysis_tolerance * expected.number(column);
  // A signed mean can cancel to nothing, so it is held to the size of its terms.
  double size = std::abs(expected.number(column == "innovation_mean" ? "innovation_rms" : column));
  if (column.starts_with("correlation") || column == "skewness" || column == "skill" ||
      column == "log_likelihood") {
    size = std::max(size, 1.0);
  }
  // Both errors count: a rare excursion that only one run had shows in that run's error alone.
  const double error = std::hypot(expected.number(column + "_se"), actual.number(column + "_se"));
  return std::fmax(rounding * size, standard_errors_allowed * error);
}

class Comparison {
 public:
  Comparison(ResultTables& results, ResultTables& reference, const std::string& name,
             const std::string& last_key_column, double rounding)
      : name_(name),
        rounding_(rounding),
        actual_(results, name, last_key_column),
        expected_(reference, name, last_key_column) {}

  // Columns that only the results have are allowed, so old references outlive new scores.
  void add_to(CheckReport& report) const {
    for (const auto& [key, row] : actual_.rows) {
      if (expected_.rows.contains(key) || row.is_late_analysis()) continue;
      note(report, key, "the reference has no such row");
    }
    for (const auto& [key, row] : expected_.rows) {
      if (!actual_.rows.contains(key)) {
        note(report, key, "the results have no such row");
      } else if (actual_.rows.count(key) > 1 || expected_.rows.count(key) > 1) {
        note(report, key, "this row stands twice");
      } else {
        compare_rows(report, key, actual_.rows.find(key)->second, row);
      }
    }
  }

 private:
  // Which repeats diverge is itself chaotic. So where most survive on both sides, the survivors'
  // scores count and the status does not. Otherwise only the status of a diverged case counts.
  void compare_rows(CheckReport& report, const std::string& key, const RowView& actual,
                    const RowView& expected) const {
    const bool diverged = actual.has_diverged() || expected.has_diverged();
    const bool survivors = actual.mostly_survived() && expected.mostly_survived();
    for (const std::string& column : expected_.columns) {
      const bool is_status = column == "status";
      if (column.find("diverged") != std::string::npos || (diverged && is_status == survivors)) {
        continue;
      }
      compare(report, key, column, actual, expected);
    }
  }

  void compare(CheckReport& report, const std::string& key, const std::string& column,
               const RowView& actual, const RowView& expected) const {
    const std::string wanted = expected.text(column);
    const std::string found = actual.text(column);
    if (wanted.empty() && found.empty()) return;
    ++report.values_compared;
    if (column == "status") {
      if (found != wanted) {
        note(report, key, fmt::format("status is {}, expected {}", found, wanted));
      }
      return;
    }
    const double difference = actual.number(column) - expected.number(column);
    const double tolerance = tolerance_for(column, actual, expected, rounding_);
    if (std::isfinite(difference) && std::abs(difference) <= tolerance) return;
    const auto shown = [](const std::string& cell) { return cell.empty() ? "nothing" : cell; };
    note(report, key,
         fmt::format("{} is {}, expected {}{}", column, shown(found), shown(wanted),
                     std::isfinite(difference) ? fmt::format(" ± {:.2g}", tolerance) : ""));
  }

  void note(CheckReport& report, const std::string& key, const std::string& what) const {
    report.mismatches.push_back(fmt::format("{}.csv ({}): {}", name_, key, what));
  }

  std::string name_;
  double rounding_;
  KeyedTable actual_;
  KeyedTable expected_;
};

// Chaos can carry a measurement over the edge of a verdict, and decides which truths diverge. So
// two verdicts may differ if the runs do, as long as the measurements agree within their errors and
// neither verdict is the other's opposite.
bool may_differ(const RowView& actual, const RowView& expected) {
  if (actual.text("note") != expected.text("note")) return true;
  const double gap = std::abs(actual.number("measured") - expected.number("measured"));
  const double error =
      std::hypot(actual.number("standard_error"), expected.number("standard_error"));
  const std::array verdicts = {actual.text("verdict"), expected.text("verdict")};
  const bool adjacent = std::ranges::count(verdicts, "undecided") > 0 ||
                        std::ranges::count(verdicts, "reproduced") == 0;
  return adjacent && gap > first_cycles_tolerance * std::abs(expected.number("measured")) &&
         gap <= standard_errors_allowed * error;
}

void compare_verdicts(const ResultTable* actual, const ResultTable& expected, CheckReport& report) {
  std::multimap<std::string, RowView> found;
  for (std::size_t row = 0; actual != nullptr && row < actual->size(); ++row) {
    found.emplace(actual->text(row, "claim"), RowView{actual, row});
  }
  for (std::size_t row = 0; row < expected.size(); ++row) {
    const RowView wanted{&expected, row};
    const std::string claim = wanted.text("claim");
    const auto match = found.lower_bound(claim);
    std::string verdict = "missing";
    ++report.values_compared;
    if (match != found.end() && match->first == claim) {
      const RowView given = found.extract(match).mapped();
      verdict = given.text("verdict");
      if (verdict == wanted.text("verdict") || may_differ(given, wanted)) continue;
    }
    report.mismatches.push_back(fmt::format("claims.csv ({}): the verdict is {}, expected {}",
                                            claim, verdict, wanted.text("verdict")));
  }
}

}  // namespace

CheckReport check_results(ResultTables& results, ResultTables& reference, double tolerance) {
  CheckReport report;
  Comparison(results, reference, "summary", "field", tolerance).add_to(report);
  Comparison(results, reference, "first_cycles", "cycle", tolerance).add_to(report);
  if (const ResultTable* verdicts = reference.find("claims")) {
    compare_verdicts(results.find("claims"), *verdicts, report);
  }
  if (report.values_compared == 0) report.mismatches.emplace_back("there is nothing to compare");
  return report;
}

}  // namespace dasim
