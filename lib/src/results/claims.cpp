#include "results/claims.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "core/values.hpp"
#include "scores/verdict.hpp"

namespace dasim {
namespace {

Table narrowed(Table where, const Table& further) {
  for (const auto& [key, value] : further.entries) where.set(key, value);
  return where;
}

bool compares(const Settings& claim) { return !claim.mapping("versus").entries.empty(); }

Table subject_of(const Settings& claim) {
  return narrowed(claim.mapping("where"), claim.mapping("of"));
}

Rule rule_of(const Settings& claim) {
  const double published = claim.real("published");
  Rule rule{published - claim.real("tolerance"), published + claim.real("tolerance"), published};
  if (claim.text("rule") == "below") rule.low = -arma::datum::inf;
  if (claim.text("rule") == "above") rule.high = arma::datum::inf;
  if (compares(claim) && !claim.has("crossing")) {
    rule.neutral = claim.text("measure") == "ratio" ? 1 : 0;
  }
  if (claim.has("neutral")) rule.neutral = claim.real("neutral");
  return rule;
}

// As in "rmse_forecast ratio below 1".
std::string rule_text(const Settings& claim) {
  std::vector<std::string> parts;
  if (claim.has("reduce")) parts.push_back(claim.text("reduce"));
  parts.push_back(claim.text("column"));
  if (compares(claim)) {
    parts.push_back(claim.has("crossing") ? "crossing in " + claim.text("crossing")
                                          : claim.text("measure"));
  }
  parts.push_back(fmt::format("{} {}", claim.text("rule"), claim.real("published")));
  if (claim.real("tolerance") > 0) {
    parts.push_back(fmt::format("within {}", claim.real("tolerance")));
  }
  return join(parts, " ");
}

// One claim, for one value of its `each` columns.
class ClaimTest {
 public:
  ClaimTest(const Settings& claim, const ResultTable& table, const Table& instance,
            const SummaryRuns& runs)
      : claim_(&claim), table_(&table), runs_(&runs), column_(claim.text("column")) {
    subject_ = rows_for("of", instance);
    if (compares(claim)) rival_ = rows_for("versus", instance);
    if (rival_.size() > 1 && rival_.size() != subject_.size()) {
      claim.refuse("versus", fmt::format("picks {} rows and 'of' picks {}; they must pair off",
                                         rival_.size(), subject_.size()));
    }
    if (claim.has("reduce") && claim.text("reduce") != "mean") {
      keep_extreme(claim.text("reduce") == "min" ? 1 : -1);
    }
  }

  [[nodiscard]] Cells row(const std::string& statement) const {
    const Statistic measured = measure();
    Verdict verdict = judge(measured, rule_of(*claim_));
    // Scores of the surviving runs flatter a method that diverges, so they cannot bear a claim out.
    std::string note;
    if (column_ != "repeats_diverged") {
      note = divergence_note();
      if (!note.empty() && verdict != Verdict::not_reproduced) verdict = Verdict::undecided;
    }
    return {statement,
            claim_->has("source") ? claim_->text("source") : "",
            claim_->real("published"),
            measured.value,
            measured.standard_error,
            name_of(verdict),
            rule_text(*claim_),
            note};
  }

 private:
  [[nodiscard]] Rows rows_for(const char* key, const Table& instance) const {
    Rows rows = select_rows(
        *table_, narrowed(narrowed(claim_->mapping("where"), instance), claim_->mapping(key)));
    if (table_->size() > 0 &&
        (rows.empty() || (rows.size() > 1 && !claim_->has("reduce") && !claim_->has("crossing")))) {
      claim_->refuse(
          key, fmt::format("and 'where' pick {}; narrow them to one, or give 'each' or 'reduce'",
                           counted(rows.size(), "row")));
    }
    return rows;
  }

  [[nodiscard]] Statistic cell(std::size_t row) const {
    if (*runs_) {
      if (const auto runs = (*runs_)(row, column_); !runs.empty()) return combine_runs(runs);
    }
    return {table_->number(row, column_), table_->number(row, column_ + "_se")};
  }

  // To first order, the ratio r = a / b has the error of (a - r b) / b.
  [[nodiscard]] Statistic compare(std::size_t row, std::size_t rival_row) const {
    const Statistic a = cell(row);
    const Statistic b = cell(rival_row);
    const bool ratio = claim_->text("measure") == "ratio";
    const double factor = ratio ? a.value / b.value : 1;
    Statistic result;
    if (*runs_) {
      result =
          combine_runs(paired_runs((*runs_)(row, column_), (*runs_)(rival_row, column_), factor));
    }
    if (std::isnan(result.value) &&
        !(std::isnan(a.standard_error) && std::isnan(b.standard_error))) {
      result.standard_error =
          std::hypot(std::fmax(a.standard_error, 0), factor * std::fmax(b.standard_error, 0));
      result.degrees_of_freedom = std::min(a.degrees_of_freedom, b.degrees_of_freedom);
    }
    result.value = ratio ? factor : a.value - b.value;
    if (ratio) result.standard_error /= std::abs(b.value);
    return result;
  }

  [[nodiscard]] Statistic value_of(std::size_t pair) const {
    return rival_.empty() ? cell(subject_[pair])
                          : compare(subject_[pair], rival_[pair % rival_.size()]);
  }

  // The least or greatest value stands for all rows. Rows without a value cannot be it.
  void keep_extreme(double sign) {
    if (subject_.empty()) return;
    std::vector<double> values(subject_.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = std::fmin(sign * value_of(i).value, arma::datum::inf);
    }
    const auto pair = static_cast<std::size_t>(std::ranges::min_element(values) - values.begin());
    subject_ = {subject_[pair]};
    if (!rival_.empty()) rival_ = {rival_[pair % rival_.size()]};
  }

  // By linear interpolation between rows. No value if there is no crossing.
  [[nodiscard]] Statistic crossing(const std::vector<Statistic>& values) const {
    const double even = claim_->text("measure") == "ratio" ? 1 : 0;
    const auto place = [&](std::size_t i) {
      return table_->number(subject_[i], claim_->text("crossing"));
    };
    for (std::size_t i = 1; i < values.size(); ++i) {
      const Statistic& before = values[i - 1];
      if (before.value >= even || values[i].value < even) continue;
      const double share = (even - before.value) / (values[i].value - before.value);
      const double slope = (values[i].value - before.value) / (place(i) - place(i - 1));
      return {std::lerp(place(i - 1), place(i), share),
              std::lerp(before.standard_error, values[i].standard_error, share) / std::abs(slope),
              std::min(before.degrees_of_freedom, values[i].degrees_of_freedom)};
    }
    return {};
  }

  // The rows of a mean share their truths, so their errors are taken to add in full.
  [[nodiscard]] Statistic measure() const {
    std::vector<Statistic> values;
    for (std::size_t i = 0; i < subject_.size(); ++i) {
      values.push_back(value_of(i));
      if (!std::isfinite(values.back().value)) return {};
    }
    if (values.empty()) return {};
    if (claim_->has("crossing")) return crossing(values);
    Statistic mean{0, 0};
    for (const Statistic& one : values) {
      mean.value += one.value / static_cast<double>(values.size());
      mean.standard_error += one.standard_error / static_cast<double>(values.size());
      mean.degrees_of_freedom = std::min(mean.degrees_of_freedom, one.degrees_of_freedom);
    }
    return mean;
  }

  [[nodiscard]] std::string divergence_note() const {
    for (const Rows* rows : {&subject_, &rival_}) {
      for (const std::size_t row : *rows) {
        if (table_->text(row, "status") != "diverged") continue;
        return fmt::format("{} diverged in {} of {}", table_->text(row, "label"),
                           table_->text(row, "repeats_diverged"), table_->text(row, "repeats"));
      }
    }
    return {};
  }

  const Settings* claim_;
  const ResultTable* table_;
  const SummaryRuns* runs_;
  std::string column_;
  Rows subject_;
  Rows rival_;
};

void add_claim(ResultTable& verdicts, const Settings& claim, ResultTables& tables,
               const SummaryRuns& summary_runs) {
  if (claim.text("table") == "timing") {
    claim.refuse("table", "cannot be timing: a verdict must not depend on the machine's load");
  }
  const ResultTable& table = tables.get(claim.text("table"), origin_of(claim, "table"));
  require_column(table, claim.text("column"), origin_of(claim, "column"));
  if (claim.has("crossing")) {
    require_column(table, claim.text("crossing"), origin_of(claim, "crossing"));
    if (!compares(claim)) claim.refuse("crossing", "needs 'versus'");
  }
  const SummaryRuns runs = claim.text("table") == "summary" ? summary_runs : SummaryRuns{};
  const std::vector<std::string> each = texts_or_none(claim, "each");
  for (const std::string& column : each) require_column(table, column, origin_of(claim, "each"));

  std::vector<Rows> groups = group_rows(table, select_rows(table, subject_of(claim)), each);
  if (groups.empty()) groups.emplace_back();
  for (const Rows& group : groups) {
    Table instance;
    std::vector<std::string> values;
    for (const std::string& column : group.empty() ? std::vector<std::string>{} : each) {
      instance.set(column, {table.text(group[0], column)});
      values.push_back(
          fmt::format("{} {}", column.substr(column.rfind('.') + 1), table.text(group[0], column)));
    }
    const std::string& words = claim.text("claim");
    add_row(verdicts,
            ClaimTest(claim, table, instance, runs)
                .row(values.empty() ? words : fmt::format("{} ({})", words, join(values))));
  }
}

}  // namespace

ResultTable claims_table(const std::vector<Settings>& claims, ResultTables& tables,
                         const SummaryRuns& runs) {
  ResultTable verdicts{"claims"};
  add_columns(verdicts, {"claim", "source", "published", "measured", "standard_error", "verdict",
                         "rule", "note"});
  for (const Settings& claim : claims) add_claim(verdicts, claim, tables, runs);
  return verdicts;
}

double published_value(const std::vector<Settings>& claims, ResultTables& tables,
                       const std::string& table, std::size_t row, const std::string& column) {
  for (const Settings& claim : claims) {
    const bool states_cell = claim.text("table") == table && claim.text("column") == column &&
                             claim.text("rule") == "equals" && !compares(claim) &&
                             !claim.has("reduce");
    if (states_cell &&
        std::ranges::count(select_rows(tables.get(table), subject_of(claim)), row) > 0) {
      return claim.real("published");
    }
  }
  return no_value;
}

}  // namespace dasim
