#include "results/claims.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/text.hpp"
#include "results/claim_rows.hpp"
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

constexpr double endless = std::numeric_limits<double>::infinity();

// Frees the end of the intervals that lies in the direction, or both ends for 0.
void open_towards(int direction, Measurement& measured) {
  for (Interval* interval : {&measured.interval, &measured.joint}) {
    if (direction >= 0) interval->high = endless;
    if (direction <= 0) interval->low = -endless;
  }
}

double finite_or_none(double number) { return std::isfinite(number) ? number : no_value; }

// The values that bear the claim out.
Rule rule_of(const Settings& claim) {
  const double published = claim.real("published");
  Rule rule{published - claim.real("tolerance"), published + claim.real("tolerance"), published};
  if (claim.text("rule") == "below") rule.low = -endless;
  if (claim.text("rule") == "above") rule.high = endless;
  if (compares(claim) && !claim.has("crossing")) {
    rule.neutral = claim.text("measure") == "ratio" ? 1 : 0;
  }
  if (claim.has("neutral")) rule.neutral = claim.real("neutral");
  return rule;
}

// One claim, for one value of its `each` columns.
class ClaimTest {
 public:
  ClaimTest(const Settings& claim, const ResultTable& table, const Table& instance,
            const ClaimRows& rows)
      : claim_(&claim), table_(&table), rows_(&rows) {
    subject_ = rows_for("of", instance);
    if (compares(claim)) rival_ = rows_for("versus", instance);
    if (rival_.size() > 1 && rival_.size() != subject_.size()) {
      claim.refuse("versus", fmt::format("picks {} rows and 'of' picks {}; they must pair off",
                                         rival_.size(), subject_.size()));
    }
  }

  [[nodiscard]] Cells row(const std::string& statement) const {
    const Rule rule = rule_of(*claim_);
    std::vector<Measurement> pairs(subject_.size());
    for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i] = measure_pair(i);
    const Measurement measured = reduced(pairs);
    Verdict verdict = judge(measured, rule);
    if (verdict == Verdict::undecided && is_refuted_by_divergence(pairs, rule)) {
      verdict = Verdict::not_reproduced;
    }
    std::string note = divergence_note();
    const bool wants_truths = verdict == Verdict::undecided && note.empty() && !subject_.empty();
    if (wants_truths && std::isinf(measured.estimate.standard_error)) {
      note = "one sample gives no standard error; use several truths";
    }
    const auto is_undefined = [](const Measurement& pair) {
      return std::isnan(pair.estimate.value);
    };
    if (wants_truths && std::ranges::any_of(pairs, is_undefined)) {
      note = "a row gives no number: its cell is empty, or its ratio is 0 / 0";
    }
    return {statement,
            claim_->has("source") ? claim_->text("source") : "",
            claim_->real("published"),
            measured.estimate.value,
            finite_or_none(measured.estimate.standard_error),
            name_of(verdict),
            rule_text(*claim_),
            note,
            finite_or_none(measured.interval.low),
            finite_or_none(measured.interval.high),
            wants_truths ? truths_needed(measured, rule, rows_->truths(subject_[0])) : no_value,
            claim_->text("origin")};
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

  [[nodiscard]] bool is_ratio() const { return claim_->text("measure") == "ratio"; }
  [[nodiscard]] std::size_t rival_of(std::size_t pair) const {
    return rival_[pair % rival_.size()];
  }

  // Which way a diverged run of the subject would move the measurement. A ratio of scores that can
  // be negative may move either way.
  [[nodiscard]] int harm() const {
    return !rival_.empty() && is_ratio() && rows_->harm() < 0 ? 0 : rows_->harm();
  }

  // Survivors flatter the side that diverged, by an amount that nothing limits.
  [[nodiscard]] Measurement measure_pair(std::size_t pair) const {
    const SampledScore own = rows_->score(subject_[pair]);
    Measurement measured;
    if (rival_.empty()) {
      measured = measure_value(own.statistic, subject_.size());
    } else {
      measured = (is_ratio() ? measure_ratio : measure_difference)(
          own, rows_->score(rival_of(pair)), subject_.size());
      if (rows_->diverged(rival_of(pair))) open_towards(-harm(), measured);
    }
    if (rows_->diverged(subject_[pair])) open_towards(harm(), measured);
    return measured;
  }

  [[nodiscard]] Measurement reduced(const std::vector<Measurement>& pairs) const {
    if (pairs.empty()) return {};
    if (claim_->has("crossing")) {
      std::vector<double> places;
      for (const std::size_t row : subject_) {
        places.push_back(table_->number(row, claim_->text("crossing")));
      }
      return crossing_of(pairs, places, is_ratio() ? 1 : 0);
    }
    if (!claim_->has("reduce")) return pairs.front();
    if (claim_->text("reduce") == "mean") return mean_over(pairs);
    return claim_->text("reduce") == "max" ? greatest_of(pairs) : least_of(pairs);
  }

  // A subject that diverges, where its rival does not, breaks any limit on how bad it may be.
  [[nodiscard]] bool is_refuted_by_divergence(std::vector<Measurement> pairs,
                                              const Rule& rule) const {
    bool any = false;
    for (std::size_t i = 0; i < pairs.size() && harm() != 0; ++i) {
      if (!rows_->diverged(subject_[i]) || (!rival_.empty() && rows_->diverged(rival_of(i)))) {
        continue;
      }
      pairs[i].interval = pairs[i].joint = {harm() * endless, harm() * endless};
      any = true;
    }
    const Verdict verdict = judge(reduced(pairs), rule);
    return any && (verdict == Verdict::not_reproduced || verdict == Verdict::weaker);
  }

  [[nodiscard]] std::string divergence_note() const {
    constexpr std::size_t most_named = 3;
    const bool alike =
        !rival_.empty() && table_->text(subject_[0], "label") == table_->text(rival_[0], "label");
    std::vector<std::string> notes;
    for (const Rows* rows : {&subject_, &rival_}) {
      for (const std::size_t row : *rows) {
        if (!rows_->diverged(row)) continue;
        const std::string note = rows_->divergence_note(row, alike || rows->size() > 1);
        if (std::ranges::count(notes, note) == 0) notes.push_back(note);
      }
    }
    if (const std::size_t count = notes.size(); count > most_named) {
      notes.resize(most_named);
      notes.push_back(fmt::format("and {} more", count - most_named));
    }
    return join(notes, "; ");
  }

  const Settings* claim_;
  const ResultTable* table_;
  const ClaimRows* rows_;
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
  const ClaimRows rows(tables, table, claim.text("column"), summary_runs);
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
            ClaimTest(claim, table, instance, rows)
                .row(values.empty() ? words : fmt::format("{} ({})", words, join(values))));
  }
}

}  // namespace

ResultTable claims_table(const std::vector<Settings>& claims, ResultTables& tables,
                         const SummaryRuns& runs) {
  ResultTable verdicts{"claims"};
  add_columns(verdicts, {"claim", "source", "published", "measured", "standard_error", "verdict",
                         "rule", "note", "low", "high", "truths_needed", "origin"});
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
