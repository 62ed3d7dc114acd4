#include "methods/kalman/climate.hpp"
#include "methods/kalman/gain.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

// A Kalman analysis whose prior is always the climate.
class OptimalInterpolation final : public Method {
 public:
  OptimalInterpolation(const Settings& settings, const Problem& problem)
      : sampler_(settings, problem) {}

  void start(const Prior& prior) override { climate_ = sampler_.sample(prior, true); }

  void forecast(const Cycle& /*cycle*/) override { estimate_ = {climate_.mean, climate_.variance}; }

  Innovation analyze(const Cycle& /*cycle*/, const Observations& observations) override {
    if (observations.network != network_) {
      network_ = observations.network;
      const arma::mat identity = arma::eye(arma::size(climate_.covariance));
      update_ = std::make_unique<KalmanUpdate>(climate_.covariance,
                                               network_->observe->tangent(climate_.mean, identity),
                                               network_->error);
    }
    const arma::vec innovation = observations.values - network_->observe->apply(climate_.mean);
    estimate_ = {climate_.mean + update_->gain * innovation, update_->posterior.diag()};
    return {innovation, update_->predicted_covariance.diag(),
            update_->innovation_covariance.log_likelihood(innovation)};
  }

  bool persist(Archive& /*archive*/) override { return true; }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }

 private:
  ClimateSampler sampler_;
  Climate climate_;
  std::shared_ptr<const Network> network_;
  std::unique_ptr<KalmanUpdate> update_;
  Estimate estimate_;
};

}  // namespace

MethodEntry oi_method() {
  return {.name = "oi",
          .summary = "Optimal interpolation: a Kalman analysis of the climate, with no forecast",
          .options = ClimateSampler::options(),
          .make = construct_method<OptimalInterpolation>,
          .traits = {.full_covariance = true, .needs_operator_derivatives = true}};
}

}  // namespace dasim
