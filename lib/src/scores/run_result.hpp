#pragma once

#include <optional>
#include <vector>

#include "scores/divergence.hpp"
#include "scores/observation_fit.hpp"
#include "scores/scores.hpp"
#include "scores/standard_errors.hpp"

namespace dasim {

/// The regression check compares this many leading cycles with a tight tolerance. More would fail:
/// when ln |x| is observed, a filter can amplify rounding errors tenfold in every cycle.
inline constexpr std::size_t first_cycle_count = 5;

struct FieldResult {
  PerScore<BlockedScore> scores{};  ///< No values if the run stopped early.
  std::vector<PerScore<double>> first_cycles{};
  /// Rank histograms, with a row per rank: a column for the whole field, and then one for each of
  /// `output.rank_indices`.
  arma::umat histograms{};

  double truth_deviation = no_value;  ///< In time, over the scored cycles.
  /// If a long window leaves the first cycles without an analysis: the first cycle with one, and
  /// that analysis's error.
  std::size_t first_analysis = 0;
  double first_analysis_error = no_value;

  /// 1 - the analysis error over the truth's deviation.
  [[nodiscard]] BlockedScore skill() const;

  void list_parts(Record& record) {
    record("scores", scores)("first_cycles", first_cycles)("histograms", histograms);
    record.added("truth_deviation", truth_deviation).added("first_analysis", first_analysis);
    record.added("first_analysis_error", first_analysis_error);
  }
};

/// The outcome of one case on one truth.
struct RunResult {
  std::optional<Failure> failure{};
  std::vector<FieldResult> fields{};
  /// The forecast's correlations with the requested variable: a column per block of scored cycles.
  arma::mat correlations{};
  arma::vec mean_squared_correlations{};
  arma::mat variables{};   ///< As VariableScores gives them, if they were asked for.
  std::size_t cycles = 0;  ///< Completed.
  std::size_t observations_used = 0;
  std::size_t observations_missing = 0;
  double model_runs = no_value;      ///< States advanced, per model step of the experiment.
  std::size_t unconverged = 0;       ///< Minimizations that did not converge, burn-in included.
  double worst_gradient = no_value;  ///< The largest ratio of a last gradient to the first.
  double setup_seconds = 0;
  double cpu_seconds = 0;
  double wall_seconds = 0;
  /// The innovation scores of each observed type, if those are listed.
  std::vector<PerScore<BlockedScore>> types{};
  /// False if a release began the run that pooled the innovations of all types, and ranked the
  /// truth among sigma points.
  bool scored_by_type = true;
  arma::mat
      withheld_errors{};  ///< Of the paired test with withheld members, if that was asked for.
  // For a series of observation files.
  std::vector<HeightTally> heights{};
  Snapshot snapshot{};  ///< Of the last analysis that had observations.
  std::vector<std::string> warnings{};

  void list_parts(Record& record);
};

/// The runs of one case. Its scores come from only those runs that did not diverge.
struct CaseResult {
  std::vector<RunResult> runs;

  [[nodiscard]] std::size_t diverged_count() const;
  /// The failure of the first run that diverged, or null.
  [[nodiscard]] const Failure* failure() const;
  /// One per run, without a value where the run diverged.
  [[nodiscard]] std::vector<BlockedScore> run_scores(std::size_t field, Score which) const;
  [[nodiscard]] Statistic score(std::size_t field, Score which) const {
    return combine_runs(run_scores(field, which));
  }
  /// Likewise. Empty unless every run that did not diverge has one.
  [[nodiscard]] std::vector<BlockedScore> run_skills(std::size_t field) const;
  [[nodiscard]] double model_runs() const;
  /// The sum, and the maximum, over all runs of the RunResult fields with these names.
  [[nodiscard]] std::size_t unconverged() const;
  [[nodiscard]] double worst_gradient() const;
  /// As in FieldResult, summed over the runs.
  [[nodiscard]] arma::umat histograms(std::size_t field) const;
};

}  // namespace dasim
