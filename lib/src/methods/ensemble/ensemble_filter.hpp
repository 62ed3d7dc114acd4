#pragma once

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

  void start(const Prior& prior) override;
  void forecast(const Cycle& cycle) override;
  Innovation analyze(const Cycle& cycle, const Observations& observations) override;
  [[nodiscard]] const Estimate& estimate() const final { return estimate_; }
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const final;

 protected:
  [[nodiscard]] const RandomSource& random() const { return problem_.random; }
  void report_inflation(const arma::mat& beliefs) { estimate_.inflation = &beliefs; }

 private:
  /// The last change to the forecast members before they are observed.
  virtual void prepare(arma::mat& /*members*/) {}
  /// Turns the prior state into the analysis. `predicted` is h of every prior member.
  virtual void update(Sample& state, const Sample& predicted, const Observations& observations,
                      const Cycle& cycle) = 0;

  void update_and_relax(Sample& state, const Sample& predicted, const Observations& observations,
                        const Cycle& cycle);
  void refresh_estimate();

  Problem problem_;
  InitialEnsemble initial_;
  Inflation inflation_;
  double rtps_;
  double rtpp_;
  bool rotate_;
  arma::mat members_;
  Estimate estimate_;
};

}  // namespace dasim
