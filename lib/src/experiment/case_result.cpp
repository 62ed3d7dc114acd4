#include "experiment/case_result.hpp"

#include <algorithm>

namespace dasim {

std::size_t CaseResult::diverged_count() const {
  return static_cast<std::size_t>(
      std::ranges::count_if(runs, [](const RunResult& run) { return run.failure.has_value(); }));
}

const Failure* CaseResult::failure() const {
  for (const RunResult& run : runs) {
    if (run.failure) return &*run.failure;
  }
  return nullptr;
}

Statistic CaseResult::score(std::size_t field, Score which) const {
  std::vector<BlockedScore> scores;
  for (const RunResult& run : runs) {
    if (!run.failure) scores.push_back(run.fields[field].scores[which]);
  }
  return combine_runs(scores);
}

double CaseResult::model_runs() const {
  std::vector<BlockedScore> counts;
  counts.reserve(runs.size());
  for (const RunResult& run : runs) counts.push_back({run.model_runs});
  return combine_runs(counts).value;
}

std::vector<std::size_t> CaseResult::rank_counts(std::size_t field) const {
  std::vector<std::size_t> total;
  for (const RunResult& run : runs) {
    if (run.failure) continue;
    const std::vector<std::size_t>& counts = run.fields[field].rank_counts;
    total.resize(counts.size());
    std::ranges::transform(total, counts, total.begin(), std::plus{});
  }
  return total;
}

}  // namespace dasim
