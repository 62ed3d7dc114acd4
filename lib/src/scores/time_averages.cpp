#include "scores/time_averages.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

TimeAverages::TimeAverages(std::size_t scored_cycles)
    : scored_cycles_(scored_cycles), blocks_(std::min(score_blocks, scored_cycles)) {}

void TimeAverages::add(const CycleScores& scores) {
  Sums& block = blocks_[added_++ * blocks_.size() / scored_cycles_];
  block.cycles += 1;
  for (std::size_t i = 0; i < score_count; ++i) {
    if (std::isnan(scores.entries[i])) continue;
    block.totals.entries[i] += scores.entries[i];
    block.counts.entries[i] += 1;
  }
  block.analysis_pairs.merge(scores.analysis_pairs);
  block.forecast_pairs.merge(scores.forecast_pairs);
}

PerScore<BlockedScore> TimeAverages::result() const {
  Sums whole;
  for (const Sums& block : blocks_) whole.merge(block);
  const auto cycles = static_cast<double>(scored_cycles_);
  PerScore<BlockedScore> result;
  for (std::size_t i = 0; i < score_count; ++i) {
    const auto which = static_cast<Score>(i);
    result[which].value = whole.score(which, cycles);
    if (std::isnan(result[which].value)) continue;
    for (const Sums& block : blocks_) result[which].blocks.push_back(block.score(which, cycles));
  }
  return result;
}

void TimeAverages::Sums::merge(const Sums& other) {
  cycles += other.cycles;
  for (std::size_t i = 0; i < score_count; ++i) {
    totals.entries[i] += other.totals.entries[i];
    counts.entries[i] += other.counts.entries[i];
  }
  analysis_pairs.merge(other.analysis_pairs);
  forecast_pairs.merge(other.forecast_pairs);
}

double TimeAverages::Sums::score(Score which, double scored_cycles) const {
  if (which == Score::correlation_analysis) return analysis_pairs.correlation();
  if (which == Score::correlation_forecast) return forecast_pairs.correlation();
  if (counts[which] == 0) return no_value;
  if (which == Score::log_likelihood) return totals[which] * (scored_cycles / cycles);
  return totals[which] / counts[which];
}

}  // namespace dasim
