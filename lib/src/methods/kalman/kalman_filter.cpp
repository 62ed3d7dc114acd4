#include "core/record.hpp"
#include "methods/inflation.hpp"
#include "methods/kalman/gain.hpp"
#include "methods/kalman/rts_smoother.hpp"
#include "methods/registry.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// The extended Kalman filter, which on a linear problem is Kalman's (1960) filter.
class KalmanFilter final : public Method {
 public:
  KalmanFilter(const Settings& settings, const Problem& problem)
      : dynamics_(problem.dynamics), inflation_(settings), smooths_(settings.flag("smoother")) {}

  void start(const Prior& prior) override {
    estimate_.mean = prior.mean;
    set_covariance(prior.covariance_matrix());
  }

  // P <- M P M' + Q in every step.
  void forecast(const Cycle& cycle) override {
    arma::mat propagator = identity();
    arma::mat noise(smooths_ ? arma::size(covariance_) : arma::size(0, 0));
    arma::mat record(dynamics_->model().record_size(), 1);
    for (std::size_t step = 0; step < cycle.steps; ++step) {
      arma::mat m = identity();
      dynamics_->advance_recording(estimate_.mean, record, dynamics_->time_at(cycle, step));
      dynamics_->advance_tangent(record, m, dynamics_->time_at(cycle, step));
      set_covariance(symmetrized(m * covariance_ * m.t()) + dynamics_->noise().dense());
      if (!smooths_) continue;
      propagator = m * propagator;
      noise = m * noise * m.t() + dynamics_->noise().dense();
    }
    if (smooths_) {
      smoother_.add_forecast(estimate_.mean, covariance_, std::move(propagator), std::move(noise));
    }
  }

  Innovation analyze(const Cycle& /*cycle*/, const Observations& observations) override {
    const Network& network = *observations.network;
    const arma::mat h = network.observe->tangent(estimate_.mean, identity());
    const arma::vec innovation = observations.values - network.observe->apply(estimate_.mean);
    const KalmanUpdate update(inflation_.prior * inflation_.prior * covariance_, h, network.error);
    estimate_.mean += update.gain * innovation;
    set_covariance(inflation_.posterior * inflation_.posterior * update.posterior);
    if (smooths_) smoother_.add_analysis(update, h, innovation, inflation_);
    return {innovation, update.predicted_covariance.diag(),
            update.innovation_covariance.log_likelihood(innovation)};
  }

  bool persist(Archive& archive) override {
    Record::transfer(archive, [&](Record& record) {
      record("estimate", estimate_)("covariance", covariance_)("smoother", smoother_);
    });
    return true;
  }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const override {
    return covariance_.cols(variables);
  }
  [[nodiscard]] bool smooths() const override { return smooths_; }
  std::vector<Estimate> take_smoothed(bool last_cycle) override {
    return last_cycle && smooths_ ? smoother_.smooth() : std::vector<Estimate>{};
  }

 private:
  [[nodiscard]] arma::mat identity() const { return arma::eye(arma::size(covariance_)); }

  void set_covariance(arma::mat covariance) {
    covariance_ = std::move(covariance);
    estimate_.variance = covariance_.diag();
  }

  Dynamics* dynamics_;
  Inflation inflation_;
  bool smooths_;
  Estimate estimate_;
  arma::mat covariance_;
  RtsSmoother smoother_;
};

Options kalman_options() {
  return Inflation::options() +
         Options{{.key = "smoother",
                  .type = Type::flag,
                  .help = "also run the Rauch-Tung-Striebel smoother, which keeps five n x n "
                          "matrices per cycle",
                  .fallback = false}};
}

}  // namespace

MethodEntry kf_method() {
  return {.name = "kf",
          .summary = "Kalman filter, exact for linear problems (Kalman 1960)",
          .options = kalman_options(),
          .make = construct_method<KalmanFilter>,
          .traits = {.full_covariance = true,
                     .needs_linearity = true,
                     .needs_tangent = true,
                     .needs_operator_derivatives = true}};
}

MethodEntry ekf_method() {
  return {.name = "ekf",
          .summary = "Extended Kalman filter, with the exact tangent of the model step",
          .options = kalman_options(),
          .make = construct_method<KalmanFilter>,
          .traits = {
              .full_covariance = true, .needs_tangent = true, .needs_operator_derivatives = true}};
}

}  // namespace dasim
