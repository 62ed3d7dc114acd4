#include "report/standings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "core/text.hpp"
#include "report/printed_tables.hpp"

namespace dasim {
namespace {

// With as many decimals as the margin supports.
std::string percent(double share, double margin) {
  if (std::abs(share) >= 1e3) return fmt::format("{:.2g} times", share + 1);
  int decimals = 0;
  while (decimals < 3 && 100 * (margin > 0 ? margin : share / 10) * std::pow(10, decimals) < 0.95) {
    ++decimals;
  }
  if (margin <= 0) return share == 0 ? "+0%" : fmt::format("{:+.{}f}%", 100 * share, decimals);
  return fmt::format("{0:+.{2}f}% ± {1:.{2}f}%", 100 * share, 100 * margin, decimals);
}

std::string some_of(std::vector<std::string> names) {
  constexpr std::size_t most_named = 3;
  if (const std::size_t count = names.size(); count > most_named) {
    names.resize(most_named - 1);
    names.push_back(fmt::format("{} more", count - names.size()));
  }
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : fmt::format("{} and {}", join(names), last);
}

// The 95% margin of the paired difference in a score between two rows of the summary.
double paired_margin(ResultTables& tables, const std::string& score, std::size_t first,
                     std::size_t second) {
  const ResultTable* differences = tables.find("differences");
  if (differences == nullptr) return no_value;
  const ResultTable& summary = tables.get("summary");
  const std::vector<std::string> columns = tables.case_columns();
  const auto is_pair = [&](std::size_t pair, std::size_t own, std::size_t rival) {
    const std::string versus = differences->text(pair, "versus");
    return std::ranges::all_of(columns, [&](const std::string& column) {
      if (differences->text(pair, column) != summary.text(own, column)) return false;
      const std::string value = summary.text(rival, column);
      if (column == "label") return differences->text(pair, "versus_label") == value;
      const std::string said = fmt::format("{} = {}", column, value);
      return column == "field" || value.empty() || versus.find(said + ",") != std::string::npos ||
             versus.ends_with(said + ")");
    });
  };
  const double gap = std::abs(summary.number(first, score) - summary.number(second, score));
  const std::vector<double>& gaps = differences->find("difference")->numbers;
  for (std::size_t pair = 0; pair < gaps.size(); ++pair) {
    // The size of the difference rules out nearly all rows at little cost.
    if (std::abs(std::abs(gaps[pair]) - gap) > 1e-9 * summary.number(first, score)) {
      continue;
    }
    if (differences->text(pair, "score") == score &&
        (is_pair(pair, first, second) || is_pair(pair, second, first))) {
      return (differences->number(pair, "high") - differences->number(pair, "low")) / 2;
    }
  }
  return no_value;
}

}  // namespace

std::string status_text(const ResultTable& summary, std::size_t row) {
  if (summary.text(row, "status") == "ok") {
    return summary.number(row, "skill") < 0 ? "no skill" : "ok";
  }
  if (summary.number(row, "repeats") > 1) {
    return fmt::format("diverged in {} of {}", summary.text(row, "repeats_diverged"),
                       summary.text(row, "repeats"));
  }
  return summary.text(row, "status");
}

std::string case_words(const ResultTable& summary, std::size_t row,
                       const std::vector<std::string>& columns) {
  std::vector<std::string> parts;
  for (const std::string& column : columns) {
    const std::string value = summary.text(row, column);
    if (column == "label" || value.empty()) continue;
    parts.push_back(column == "field"
                        ? value
                        : fmt::format("{} {}", column.substr(column.rfind('.') + 1), value));
  }
  if (std::ranges::count(columns, "label") == 0) return join(parts);
  const std::string label = summary.text(row, "label");
  return parts.empty() ? label : fmt::format("{} ({})", label, join(parts));
}

std::string score_words(const std::string& score) {
  if (score.ends_with("mean_error")) return "error of the mean";
  if (score.ends_with("covariance_error")) return "error of the covariance";
  if (score == "mse") return "mean squared error";
  if (score == "withheld_rms") return "error at withheld observations";
  if (score == "innovation_rms") return "innovation RMS";
  return score == "rmse_forecast" ? "forecast error" : "analysis error";
}

std::vector<std::string> Standings::main_scores(const ResultTable& summary) {
  if (summary.find("mean_error") != nullptr) {
    const auto has_closed_form = [&](std::size_t row) {
      return summary.number(row, "exact_mean_error") >= 0;
    };
    const std::string form =
        std::ranges::all_of(select_rows(summary), has_closed_form) ? "exact_" : "";
    return {form + "mean_error", form + "covariance_error"};
  }
  for (const char* score :
       {"mse", "rmse_analysis", "rmse_forecast", "withheld_rms", "innovation_rms"}) {
    if (has_values(summary, score)) return {score};
  }
  return {summary.find("mse") != nullptr ? "mse" : "rmse_analysis"};
}

Standings::Standings(ResultTables& tables, std::string score)
    : summary_(&tables.get("summary")), score_(std::move(score)), places_(summary_->size()) {
  const Rows all = select_rows(*summary_);
  for (const std::string& column : tables.case_columns()) {
    const bool of_problem = column.find('.') != std::string::npos || column == "seed" ||
                            column == "time" || column == "field";
    if (column == "label" || varies(*summary_, all, column)) {
      (of_problem ? problem_columns_ : contender_columns_).push_back(column);
    }
  }
  contests_ = group_rows(*summary_, all, problem_columns_);
  for (Rows& contest : contests_) {
    std::ranges::stable_sort(contest, {}, [&](std::size_t row) {
      return std::pair(summary_->text(row, "status") != "ok",
                       std::fmin(score_of(row).value, std::numeric_limits<double>::infinity()));
    });
    rank(contest, tables);
  }
}

Statistic Standings::score_of(std::size_t row) const {
  if (score_ == "innovation_rms" && summary_->number(row, "iterations") >= 0) return {};
  return {summary_->number(row, score_), summary_->number(row, score_ + "_se")};
}

std::string Standings::name_of(std::size_t row) const {
  return case_words(*summary_, row, contender_columns_);
}

// Without a paired difference, the errors of the two rows count as independent.
void Standings::rank(const Rows& contest, ResultTables& tables) {
  const Statistic best = score_of(contest[0]);
  for (const std::size_t row : contest) {
    const Statistic own = score_of(row);
    if (summary_->text(row, "status") != "ok" || std::isnan(own.value)) return;
    double margin = row != contest[0] ? paired_margin(tables, score_, row, contest[0]) : no_value;
    if (std::isnan(margin) && score_.starts_with("exact_")) margin = 0;
    if (std::isnan(margin) &&
        !(std::isnan(own.standard_error) && std::isnan(best.standard_error))) {
      const double error =
          std::hypot(std::fmax(own.standard_error, 0), std::fmax(best.standard_error, 0));
      const double repeats = summary_->number(row, "repeats");
      margin = Statistic{0, error, repeats > 1 ? repeats - 1 : 19}.margin();
    }
    const double gap = own.value - best.value;
    places_[row] = {row == contest[0], gap == 0 ? 0 : gap / best.value,
                    margin == 0 ? 0 : margin / best.value};
  }
}

std::string Standings::behind(std::size_t row) const {
  const Place& place = places_[row];
  if (contests_.size() == places_.size() || !std::isfinite(place.excess)) return {};
  if (place.best) return "best";
  return percent(place.excess, std::fmax(place.margin, 0)) +
         (std::isnan(place.margin) ? " ± ?" : "");
}

std::string Standings::answer() const {
  constexpr std::size_t most_told_singly = 2;
  if (contests_.size() > most_told_singly) {
    return contests_.size() == places_.size() ? range() : tally();
  }
  std::vector<std::string> parts;
  for (const Rows& contest : contests_) {
    const std::string where = case_words(*summary_, contest[0], problem_columns_);
    const std::string told = single_answer(contest);
    if (!told.empty()) {
      parts.push_back(where.empty() ? told : fmt::format("For {}: {}", where, told));
    }
  }
  return join(parts, " ");
}

std::string Standings::single_answer(const Rows& contest) const {
  const std::size_t best = contest[0];
  if (summary_->text(best, "status") != "ok") return "Every case diverged.";
  if (!places_[best].best) return {};
  std::string text =
      fmt::format(fmt::runtime(contest.size() > 1 ? "{0} has the least {1}, {2}{3}."
                                                  : "The {1} of {0} is {2}{3}."),
                  name_of(best), score_words(score_), rounded(score_of(best)),
                  status_text(*summary_, best) == "no skill" ? ", with no skill" : "");
  std::vector<std::string> level;
  std::vector<std::string> diverged;
  Rows beaten;
  for (const std::size_t row : std::span(contest).subspan(1)) {
    if (summary_->text(row, "status") != "ok") {
      diverged.push_back(name_of(row));
    } else if (places_[row].is_clearly_behind()) {
      beaten.push_back(row);
    } else if (!std::isnan(places_[row].excess)) {
      level.push_back(name_of(row));
    }
  }
  if (!level.empty()) text += fmt::format(" It is not clearly ahead of {}.", some_of(level));
  if (!beaten.empty()) {
    text += fmt::format(
        " It is clearly ahead of {}{}.", name_of(beaten[0]),
        behind(beaten[0]).empty() ? "" : fmt::format(", which has {}", behind(beaten[0])));
    if (beaten.size() > 1) {
      text.insert(text.size() - 1, fmt::format(", and of {} more", beaten.size() - 1));
    }
  }
  if (!diverged.empty()) text += fmt::format(" {} diverged.", some_of(diverged));
  return text;
}

std::string Standings::tally() const {
  std::map<std::string, std::array<std::size_t, 2>> wins;
  for (const Rows& contest : contests_) {
    if (!places_[contest[0]].best) continue;
    const auto is_beaten = [&](std::size_t row) {
      return places_[row].is_clearly_behind() || summary_->text(row, "status") != "ok";
    };
    auto& [all, clear] = wins[name_of(contest[0])];
    ++all;
    if (std::ranges::all_of(std::span(contest).subspan(1), is_beaten)) ++clear;
  }
  if (wins.empty()) return {};
  std::vector<std::pair<std::string, std::array<std::size_t, 2>>> ordered(wins.begin(), wins.end());
  std::ranges::stable_sort(ordered, std::greater(), [](const auto& one) { return one.second; });
  constexpr std::size_t most_named = 4;
  std::vector<std::string> parts;
  for (const auto& [name, counts] :
       std::span(ordered).first(std::min(most_named, ordered.size()))) {
    parts.push_back(fmt::format("{} in {}, clearly in {}", name, counts[0], counts[1]));
  }
  if (ordered.size() > most_named) parts.emplace_back("others in the rest");
  return fmt::format("The least {} in {} comparisons: {}.", score_words(score_), contests_.size(),
                     join(parts, "; "));
}

std::string Standings::range() const {
  Rows scored = select_rows(*summary_);
  std::erase_if(scored, [&](std::size_t row) { return !places_[row].best; });
  if (scored.empty()) return {};
  const auto [least, most] =
      std::ranges::minmax(scored, {}, [&](std::size_t row) { return score_of(row).value; });
  return fmt::format("The {} ranges from {} ({}) to {} ({}).", score_words(score_),
                     rounded(score_of(least)), case_words(*summary_, least, problem_columns_),
                     rounded(score_of(most)), case_words(*summary_, most, problem_columns_));
}

}  // namespace dasim
