#include "scores/run_result.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

void RunResult::list_parts(Record& record) {
  record("failure", failure)("fields", fields)("correlations", correlations);
  record("mean_squared_correlations", mean_squared_correlations)("variables", variables);
  record("cycles", cycles)("observations_used", observations_used);
  record("observations_missing", observations_missing)("model_runs", model_runs);
  record("unconverged", unconverged)("worst_gradient", worst_gradient);
  record("setup_seconds", setup_seconds)("cpu_seconds", cpu_seconds)("wall_seconds", wall_seconds);
  if (record.is_reading()) scored_by_type = false;
  record.added("types", types).added("scored_by_type", scored_by_type);
  record.added("heights", heights).added("snapshot", snapshot).added("warnings", warnings);
  record.added("withheld_errors", withheld_errors);
}

BlockedScore FieldResult::skill() const {
  BlockedScore skill = scores[Score::rmse_analysis];
  skill.value = 1 - (skill.value / truth_deviation);
  for (double& block : skill.blocks) block = 1 - (block / truth_deviation);
  return skill;
}

std::vector<BlockedScore> CaseResult::run_skills(std::size_t field) const {
  std::vector<BlockedScore> skills;
  for (const RunResult& run : runs) {
    skills.push_back(run.failure ? BlockedScore{} : run.fields[field].skill());
    if (!run.failure && std::isnan(skills.back().value)) return {};
  }
  return skills;
}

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

std::vector<BlockedScore> CaseResult::run_scores(std::size_t field, Score which) const {
  std::vector<BlockedScore> scores;
  scores.reserve(runs.size());
  for (const RunResult& run : runs) {
    scores.push_back(run.failure ? BlockedScore{} : run.fields[field].scores[which]);
  }
  return scores;
}

double CaseResult::model_runs() const {
  std::vector<BlockedScore> counts;
  counts.reserve(runs.size());
  for (const RunResult& run : runs) counts.push_back({run.model_runs});
  return combine_runs(counts).value;
}

std::size_t CaseResult::unconverged() const {
  std::size_t count = 0;
  for (const RunResult& run : runs) count += run.unconverged;
  return count;
}

double CaseResult::worst_gradient() const {
  double worst = no_value;
  for (const RunResult& run : runs) worst = std::fmax(worst, run.worst_gradient);
  return worst;
}

arma::umat CaseResult::histograms(std::size_t field) const {
  arma::umat total;
  for (const RunResult& run : runs) {
    if (run.failure) continue;
    const arma::umat& counts = run.fields[field].histograms;
    total = total.is_empty() ? counts : total + counts;
  }
  return total;
}

}  // namespace dasim
