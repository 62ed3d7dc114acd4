#pragma once

#include <deque>
#include <vector>

#include "experiment/cycling/loop.hpp"
#include "experiment/feed.hpp"
#include "scores/time_averages.hpp"
#include "scores/truth_variability.hpp"
#include "scores/variable_scores.hpp"

namespace dasim {

/// Turns the estimates of one run into its result.
class Scorekeeper {
 public:
  /// With `awaits_smoothed`, a cycle stays open until its smoothed estimate has come.
  Scorekeeper(const Case& one, OutputRequest request, const RandomSource& random,
              bool awaits_smoothed, std::function<void(const CycleRecord&)> on_cycle);

  void add_forecast(const Arrival& arrival, const Estimate& estimate);
  /// Call it after add_forecast, while the method still holds its forecast.
  void add_correlations(const Method& method);
  void add_fits(const std::vector<ObservationFit>& fits);
  void add_innovation(const Arrival& arrival, const Innovation& innovation);
  void add_minimization(const std::optional<Minimization>& minimization);
  void add_analysis(const Arrival& arrival, const Estimate& estimate);
  void add_smoothed(Estimate estimate);

  /// Fills in the result's fields. Records a loss of track unless the run has already failed.
  void finish(RunResult& result);
  /// Call this only between cycles.
  void list_parts(Record& record);

 private:
  struct Tally {
    WeightedField field;
    TimeAverages averages;
    TrackMonitor monitor;
    FieldResult result{};
    TruthVariability variability{};

    void list_parts(Record& record) {
      record("averages", averages)("monitor", monitor)("result", result)
          .added("variability", variability);
    }
  };

  [[nodiscard]] bool is_scored() const { return current_.number > scenario_->burn_in; }
  void add_to_histograms(const Arrival& arrival, const Estimate& estimate);
  void close(const CycleRecord& record);

  const Scenario* scenario_;
  bool is_ensemble_;
  OutputRequest request_;
  RandomSource random_;
  bool awaits_smoothed_;
  std::function<void(const CycleRecord&)> on_cycle_;
  std::vector<Tally> tallies_;
  std::vector<TimeAverages> type_averages_;  // Empty unless the types are listed.
  std::vector<CycleScores> type_scores_;     // Of the present cycle.
  arma::mat correlation_sums_;
  arma::rowvec correlation_counts_;
  arma::vec correlation_squares_;
  VariableScores variables_;
  std::size_t unconverged_ = 0;
  double worst_gradient_ = no_value;
  CycleRecord current_;
  std::deque<CycleRecord> open_;
};

}  // namespace dasim
