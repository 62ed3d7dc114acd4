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
  [[nodiscard]] Statistic score(std::size_t field, Score which) const;
  [[nodiscard]] double model_runs() const;
  [[nodiscard]] std::vector<std::size_t> rank_counts(std::size_t field) const;
};

}  // namespace dasim
