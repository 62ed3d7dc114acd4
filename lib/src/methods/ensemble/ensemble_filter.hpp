#pragma once

#include <deque>

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "methods/bounds.hpp"
#include "methods/ensemble/initial_ensemble.hpp"
#include "methods/inflation.hpp"
#include "methods/state_part.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// What all ensemble filters share: sampling, the forecast, and the adjustments of spread on
/// either side of the analysis. A filter supplies only `update`.
class EnsembleFilter : public Method {
 public:
  EnsembleFilter(const Settings& settings, const Problem& problem);
  static Options options();
  static Option rotation_option();

  void start(const Prior& prior) override;
  void forecast(const Cycle& cycle) override;
  Innovation analyze(const Cycle& cycle, const Observations& observations) override;
  [[nodiscard]] const Estimate& estimate() const final { return estimate_; }
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const final;
  [[nodiscard]] bool smooths() const final { return lag_ > 0; }
  std::vector<Estimate> take_smoothed(bool last_cycle) final;
  bool persist(Archive& archive) override;

  // An analysis in parts, for a state that is too large to hold. It needs no `start`.

  /// Whether each variable's update follows from its own members and the observations alone.
  [[nodiscard]] virtual bool works_in_parts() const { return !localizes_; }
  /// Whether the bounds shape its distributions, so that no member may lie beyond them.
  [[nodiscard]] virtual bool uses_bounds() const { return false; }
  /// The inflation that comes before an analysis. The predictions must be those of widened members.
  void widen(StatePart& part) const;
  /// The update alone. By default it is taken to be the same linear map for all variables.
  virtual PartUpdate plan_update(const Sample& predicted, const Observations& observations,
                                 const Cycle& cycle, const ObservedSites& sites);
  /// All that `analyze` does round the update, but for the bounds.
  void analyze_part(StatePart& part, const PartUpdate& update, const arma::mat& rotation) const;
  /// What `analyze_part` needs. Empty unless the members are to be rotated.
  [[nodiscard]] arma::mat rotation(std::size_t members, const Cycle& cycle) const;

 protected:
  [[nodiscard]] const RandomSource& random() const { return problem_.random; }
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  void report_inflation(const arma::mat& beliefs) { estimate_.inflation = &beliefs; }

 private:
  /// The last change to the forecast members before they are observed.
  virtual void prepare(arma::mat& /*members*/) {}
  virtual void prepare_part(StatePart& /*part*/) const {}
  /// Turns the prior state into the analysis. `predicted` is h of every prior member.
  virtual void update(Sample& state, const Sample& predicted, const Observations& observations,
                      const Cycle& cycle) = 0;

  /// Updates an earlier ensemble, for the smoother. Override it if `update` has side effects.
  virtual void update_earlier(Sample& state, const Sample& predicted,
                              const Observations& observations, const Cycle& cycle) {
    update(state, predicted, observations, cycle);
  }

  void rotate(Sample& state, const Cycle& cycle);
  /// Calls `update`, which changes the state, and then relaxes and inflates that.
  void adjust_after(const std::function<void()>& update, Sample& state) const;
  void refresh_estimate();

  Problem problem_;
  InitialEnsemble initial_;
  Inflation inflation_;
  Bounds bounds_;
  bool localizes_;
  double rtps_;
  double rtpp_;
  bool rotate_;
  std::size_t lag_;
  arma::mat members_;
  std::deque<Sample> past_;
  Estimate estimate_;
};

}  // namespace dasim
