#pragma once

#include <vector>

#include "core/record.hpp"
#include "scores/scores.hpp"
#include "scores/standard_errors.hpp"

namespace dasim {

inline constexpr std::size_t score_blocks = 20;

/// Averages one field's scores over the scored cycles, in consecutive blocks of nearly equal
/// length.
class TimeAverages {
 public:
  explicit TimeAverages(std::size_t scored_cycles);

  void add(const CycleScores& scores);
  /// Time means, except that correlations are pooled and the log-likelihood is a sum.
  [[nodiscard]] PerScore<BlockedScore> result() const;
  void list_parts(Record& record) { record("added", added_)("blocks", blocks_); }

 private:
  struct Sums {
    void merge(const Sums& other);
    [[nodiscard]] double score(Score which, double scored_cycles) const;

    void list_parts(Record& record) {
      record("cycles", cycles)("totals", totals)("counts", counts);
      record("analysis_pairs", analysis_pairs)("forecast_pairs", forecast_pairs);
    }

    double cycles = 0;
    PerScore<double> totals;
    PerScore<double> counts;
    Comoments analysis_pairs;
    Comoments forecast_pairs;
  };

  std::size_t scored_cycles_;
  std::size_t added_ = 0;
  std::vector<Sums> blocks_;
};

}  // namespace dasim
