#pragma once

#include <optional>
#include <string>
#include <vector>

#include "results/result_tables.hpp"
#include "scores/measurement.hpp"

namespace dasim {

/// "ok", "no skill" or "diverged in 2 of 6", for a row of the summary.
std::string status_text(const ResultTable& summary, std::size_t row);

/// The values of these columns in a row, as in "letkf (members 10, every 2)".
std::string case_words(const ResultTable& summary, std::size_t row,
                       const std::vector<std::string>& columns);

/// Who has the least error among the rows of a summary that face the same problem, and how surely.
class Standings {
 public:
  /// The scores by which these results are ranked: one or two columns of the summary.
  static std::vector<std::string> main_scores(const ResultTable& summary);

  /// The tables must outlive it.
  Standings(ResultTables& tables, std::string score);

  /// The answer in a few sentences.
  [[nodiscard]] std::string answer() const;
  /// "best", or how much more error the row has, as in "+17% ± 7%" with the 95% margin.
  [[nodiscard]] std::string behind(std::size_t row) const;
  [[nodiscard]] bool is_best(std::size_t row) const { return places_[row].best; }
  /// The columns that tell apart the rows of one problem.
  [[nodiscard]] const std::vector<std::string>& contender_columns() const {
    return contender_columns_;
  }

 private:
  struct Place {
    bool best = false;
    double excess = no_value;  ///< Over the best error, as a share of that.
    double margin = no_value;

    [[nodiscard]] bool is_clearly_behind() const { return excess > margin; }
  };

  [[nodiscard]] Statistic score_of(std::size_t row) const;
  [[nodiscard]] std::string name_of(std::size_t row) const;
  void rank(const Rows& contest, ResultTables& tables);
  [[nodiscard]] std::string single_answer(const Rows& contest) const;
  [[nodiscard]] std::string tally() const;
  [[nodiscard]] std::string range() const;

  const ResultTable* summary_;
  std::string score_;
  std::vector<std::string> problem_columns_;
  std::vector<std::string> contender_columns_;
  std::vector<Rows> contests_;  // Each with its best row first, and diverged ones last.
  std::vector<Place> places_;
};

/// A score's name in a sentence, such as "analysis error".
std::string score_words(const std::string& score);

}  // namespace dasim
