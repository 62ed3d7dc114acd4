#pragma once

#include <deque>

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "methods/ensemble/initial_ensemble.hpp"
#include "methods/inflation.hpp"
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

 protected:
  [[nodiscard]] const RandomSource& random() const { return problem_.random; }
  void report_inflation(const arma::mat& beliefs) { estimate_.inflation = &beliefs; }

 private:
  /// The last change to the forecast members before they are observed.
  virtual void prepare(arma::mat& /*members*/) {}
  /// Turns the prior state into the analysis. `predicted` is h of every prior member.
  virtual void update(Sample& state, const Sample& predicted, const Observations& observations,
                      const Cycle& cycle) = 0;

  /// Updates an earlier ensemble, for the smoother. Override it if `update` has side effects.
  virtual void update_earlier(Sample& state, const Sample& predicted,
                              const Observations& observations, const Cycle& cycle) {
    update(state, predicted, observations, cycle);
  }

  void rotate(Sample& state, const Cycle& cycle);
  void update_and_relax(Sample& state, const Sample& predicted, const Observations& observations,
                        const Cycle& cycle);
  void refresh_estimate();

  Problem problem_;
  InitialEnsemble initial_;
  Inflation inflation_;
  double rtps_;
  double rtpp_;
  bool rotate_;
  std::size_t lag_;
  arma::mat members_;
  std::deque<Sample> past_;
  Estimate estimate_;
};

}  // namespace dasim
