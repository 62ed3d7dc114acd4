#pragma once

#include <string>

#include "results/result_tables.hpp"
#include "scores/measurement.hpp"

namespace dasim {

/// One column of a result table, as claims see it: each row's score, and whether its case diverged.
class ClaimRows {
 public:
  /// The tables must outlive it. The runs are those behind the summary, if they are known.
  ClaimRows(ResultTables& tables, const ResultTable& table, std::string column, SummaryRuns runs);

  [[nodiscard]] SampledScore score(std::size_t row) const;
  /// The number of truths behind it.
  [[nodiscard]] double truths(std::size_t row) const;

  /// Whether a run of the row's case diverged, so that the score is that of the survivors.
  [[nodiscard]] bool diverged(std::size_t row) const;
  /// As in "etkf diverged in 2 of 6", with the swept values if they are needed to tell which.
  [[nodiscard]] std::string divergence_note(std::size_t row, bool with_values) const;
  /// Which way the diverged runs would move the score: 1 for an error, -1 for a score of which
  /// more is better, and 0 if there is no telling.
  [[nodiscard]] int harm() const;

 private:
  /// The row of the summary that has the same case, or the table's own if that has a status.
  [[nodiscard]] std::pair<const ResultTable*, std::size_t> status_row(std::size_t row) const;

  const ResultTable* table_;
  const ResultTable* summary_;
  std::vector<std::string> case_columns_;
  std::string column_;
  SummaryRuns runs_;
};

}  // namespace dasim
