#pragma once

#include "core/record.hpp"
#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "methods/inflation.hpp"
#include "methods/sigma_point/unscented.hpp"

namespace dasim {

/// What the full-covariance sigma-point filters share: the mean and covariance, and the analysis
/// from points. A filter says how it forecasts, and which points carry its prior.
class GaussianFilter : public Method {
 public:
  GaussianFilter(const Settings& settings, const Problem& problem, std::size_t dimension);
  static Options options();

  void start(const Prior& prior) final;
  void forecast(const Cycle& cycle) final;
  Innovation analyze(const Cycle& cycle, const Observations& observations) final;
  bool persist(Archive& archive) final {
    Record::transfer(
        archive, [&](Record& record) { record("estimate", estimate_)("covariance", covariance_); });
    return true;
  }
  [[nodiscard]] const Estimate& estimate() const final { return estimate_; }
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const final {
    return covariance_.cols(variables);
  }

 protected:
  [[nodiscard]] Dynamics& dynamics() const { return *dynamics_; }
  [[nodiscard]] const UnscentedTransform& transform() const { return transform_; }
  void set_dimension(std::size_t dimension) { transform_ = transform_.in_dimension(dimension); }

  /// The points of the present mean and covariance.
  [[nodiscard]] arma::mat draw_points() const;
  /// Sets the mean and covariance to those of the points, and adds `added` to the covariance.
  void adopt(const arma::mat& points, const arma::mat& added);

 private:
  /// Advances the mean and covariance over a leg that ends with one dose of noise, or has no steps.
  /// Returns points that have the new moments.
  virtual arma::mat propagate(const Cycle& leg) = 0;

  Dynamics* dynamics_;
  UnscentedTransform transform_;
  Inflation inflation_;
  bool symmetric_root_;
  arma::mat covariance_;
  arma::mat points_;
  Estimate estimate_;
};

}  // namespace dasim
