#pragma once

#include <mutex>

#include "experiment/feed.hpp"
#include "offline/cycling/observation_series.hpp"
#include "offline/distances.hpp"

namespace dasim {

/// Whether no later cycle of the run has observations.
bool is_last_observed(const Scenario& scenario, std::size_t cycle);

/// Where the variables of a state in memory lie, and how observations follow from them. Any thread
/// may use it.
class StateSpace {
 public:
  /// `wet` lists the store's points that are variables or derived ones. The store must outlive this
  /// object.
  StateSpace(const EnsembleStore& store, arma::uvec wet, std::vector<ObservationRecord> samples,
             std::optional<double> period);

  /// Null if the fields have no common space.
  [[nodiscard]] std::shared_ptr<const Geometry> geometry() const;
  /// Those of the window's observations that are used or withheld get a site, in their order.
  struct Sites {
    Instruments instruments;
    arma::vec values;
    std::vector<ObservationFit> fits;  ///< Of all its observations. The others come last.
    std::size_t missing = 0;
  };
  [[nodiscard]] Sites sites(ObservationSeries::Window window,
                            const ObservationSeries& series) const;
  [[nodiscard]] Snapshot snapshot(const Estimate& before, const Estimate& after,
                                  const std::vector<ObservationFit>& fits) const;

  const Model* deriving_model = nullptr;

 private:
  void measure(bool vertical);

  const EnsembleStore* store_;
  arma::uvec wet_;
  arma::uvec variable_of_point_;
  AnalysisRequest request_;
  std::unique_ptr<AnalysisSettings> settings_;
  std::unique_ptr<Layout> layout_;
  std::unique_ptr<Distances> distances_;
  mutable std::mutex mutex_;
};

/// Gives the windows of a series to any method. Without a space, the method must be a
/// StoredEnsemble.
std::unique_ptr<Feed> make_series_feed(const Scenario& scenario, const ObservationSeries& series,
                                       const StateSpace* space);

}  // namespace dasim
