#include "report/regression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <span>

#include "core/text.hpp"
#include "io/csv_reader.hpp"

namespace dasim {
namespace {

using Row = std::map<std::string, std::string>;

// A result table whose rows are known by their leading columns, up to `last_key_column`.
struct KeyedTable {
  KeyedTable(const std::filesystem::path& path, const std::string& last_key_column) : file(path) {
    const CsvRow& header = file.rows().front();
    const std::optional<std::size_t> last = find_column(file, header, last_key_column);
    if (!last) {
      throw InputError(
          file.origin(header),
          fmt::format("has no column '{}', so it is not a table of dasim", last_key_column));
    }
    columns.assign(header.cells.begin() + static_cast<std::ptrdiff_t>(*last) + 1,
                   header.cells.end());
    for (const CsvRow& line : std::span(file.rows()).subspan(1)) {
      file.require_width(line, header.cells.size());
      std::vector<std::string> key;
      Row row;
      for (std::size_t i = 0; i < line.cells.size(); ++i) {
        row[header.cells[i]] = line.cells[i];
        if (i > *last || line.cells[i].empty()) continue;
        // 8 and 8.0 name the same case.
        const std::optional<double> number = file.parse_number(line.cells[i]);
        key.push_back(fmt::format("{} {}", header.cells[i],
                                  number ? fmt::format("{}", *number) : line.cells[i]));
      }
      std::sort(key.begin() + (key.size() > 2 ? 2 : 0), key.end());
      rows.emplace(join(key), std::move(row));
    }
  }

  [[nodiscard]] double number(const Row& row, const std::string& column) const {
    const auto cell = row.find(column);
    return cell == row.end() ? std::nan("")
                             : file.parse_number(cell->second).value_or(std::nan(""));
  }

  CsvFile file;
  std::vector<std::string> columns;
  std::multimap<std::string, Row> rows;
};

bool has_diverged(const Row& row) {
  return row.contains("status") && row.at("status") == "diverged";
}

bool mostly_survived(const KeyedTable& table, const Row& row) {
  return 2 * table.number(row, "repeats_diverged") < table.number(row, "repeats");
}

double tolerance_for(const std::string& column, const KeyedTable& reference, const Row& expected,
                     double actual_error) {
  if (column.ends_with("_se") || column == "unconverged" || column == "worst_gradient") {
    return std::numeric_limits<double>::infinity();
  }
  // Rounding changes the path of a minimization, and so its length.
  if ((column == "iterations" || column == "model_runs") &&
      reference.number(expected, "iterations") >= 0) {
    return 0.25 * reference.number(expected, column);
  }
  // A signed mean can cancel to nothing, so it is held to the size of its terms.
  double size =
      std::abs(reference.number(expected, column == "innovation_mean" ? "innovation_rms" : column));
  if (column.starts_with("correlation") || column == "skewness" || column == "log_likelihood") {
    size = std::max(size, 1.0);
  }
  // Both errors count: a rare excursion that only one run had shows in that run's error alone.
  const double error = std::hypot(reference.number(expected, column + "_se"), actual_error);
  return std::fmax(first_cycles_tolerance * size, standard_errors_allowed * error);
}

class Comparison {
 public:
  Comparison(const std::filesystem::path& results, const std::filesystem::path& reference,
             const std::string& name, const std::string& last_key_column)
      : name_(name),
        actual_(results / name, last_key_column),
        expected_(reference / name, last_key_column) {}

  // Columns that only the results have are allowed, so old references outlive new scores.
  void add_to(RegressionReport& report) const {
    for (const auto& [key, row] : actual_.rows) {
      if (!expected_.rows.contains(key)) note(report, key, "the reference has no such row");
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
  // scores count and the status does not; otherwise only the status of a diverged case counts.
  void compare_rows(RegressionReport& report, const std::string& key, const Row& actual,
                    const Row& expected) const {
    const bool diverged = has_diverged(actual) || has_diverged(expected);
    const bool survivors = mostly_survived(actual_, actual) && mostly_survived(expected_, expected);
    for (const std::string& column : expected_.columns) {
      const bool is_status = column == "status";
      if (column.find("diverged") != std::string::npos || (diverged && is_status == survivors)) {
        continue;
      }
      compare(report, key, column, actual, expected);
    }
  }

  void compare(RegressionReport& report, const std::string& key, const std::string& column,
               const Row& actual, const Row& expected) const {
    const std::string& wanted = expected.at(column);
    const std::string found = actual.contains(column) ? actual.at(column) : "";
    if (wanted.empty() && found.empty()) return;
    ++report.values_compared;
    if (column == "status") {
      if (found != wanted) {
        note(report, key, fmt::format("status is {}, expected {}", found, wanted));
      }
      return;
    }
    const double difference = actual_.number(actual, column) - expected_.number(expected, column);
    const double tolerance =
        tolerance_for(column, expected_, expected, actual_.number(actual, column + "_se"));
    if (std::isfinite(difference) && std::abs(difference) <= tolerance) return;
    const auto shown = [](const std::string& cell) { return cell.empty() ? "nothing" : cell; };
    note(report, key,
         fmt::format("{} is {}, expected {}{}", column, shown(found), shown(wanted),
                     std::isfinite(difference) ? fmt::format(" ± {:.2g}", tolerance) : ""));
  }

  void note(RegressionReport& report, const std::string& key, const std::string& what) const {
    report.mismatches.push_back(fmt::format("{} ({}): {}", name_, key, what));
  }

  std::string name_;
  KeyedTable actual_;
  KeyedTable expected_;
};

}  // namespace

RegressionReport check_results(const std::filesystem::path& results,
                               const std::filesystem::path& reference) {
  RegressionReport report;
  Comparison(results, reference, "summary.csv", "field").add_to(report);
  Comparison(results, reference, "first_cycles.csv", "cycle").add_to(report);
  if (report.values_compared == 0) report.mismatches.emplace_back("there is nothing to compare");
  return report;
}

}  // namespace dasim
