#pragma once

#include <vector>

#include "experiment/cycling.hpp"

namespace dasim {

/// The runs of one case. Its scores come from those runs alone that did not diverge.
struct CaseResult {
  std::vector<RunResult> runs;

  [[nodiscard]] std::size_t diverged_count() const;
  /// That of the first run that diverged, or null.
  [[nodiscard]] const Failure* failure() const;
  /// One per run, without a value where the run diverged.
  [[nodiscard]] std::vector<BlockedScore> run_scores(std::size_t field, Score which) const;
  [[nodiscard]] Statistic score(std::size_t field, Score which) const {
    return combine_runs(run_scores(field, which));
  }
  [[nodiscard]] double model_runs() const;
  /// Over all runs, as in RunResult.
  [[nodiscard]] std::size_t unconverged() const;
  [[nodiscard]] double worst_gradient() const;
  /// As in FieldResult, summed.
  [[nodiscard]] arma::umat rank_counts(std::size_t field) const;
};

}  // namespace dasim
