#include "methods/kalman/rts_smoother.hpp"

#include "numerics/symmetric.hpp"

namespace dasim {

void RtsSmoother::add_forecast(const arma::vec& mean, const arma::mat& covariance,
                               arma::mat propagator) {
  stages_.push_back({mean, covariance, std::move(propagator), arma::zeros(mean.n_elem),
                     arma::zeros(arma::size(covariance))});
}

void RtsSmoother::add_analysis(const KalmanUpdate& update, const arma::mat& h,
                               const arma::vec& innovation) {
  Stage& stage = stages_.back();
  const arma::mat observed = h * stage.transfer;
  const arma::mat weighted = update.innovation_covariance.solve(observed);
  stage.mean += update.gain * innovation;
  stage.covariance = update.posterior;
  stage.transfer = update.retention * stage.transfer;
  stage.pull = weighted.t() * innovation;
  stage.information = observed.t() * weighted;
}

std::vector<Estimate> RtsSmoother::smooth() const {
  std::vector<Estimate> estimates(stages_.size());
  // What the later observations say about the error of the present analysis.
  arma::vec pull = arma::zeros(stages_.back().mean.n_elem);
  arma::mat information = arma::zeros(pull.n_elem, pull.n_elem);
  for (std::size_t k = stages_.size(); k-- > 0;) {
    const Stage& stage = stages_[k];
    const arma::mat& p = stage.covariance;
    const arma::vec variance = p.diag() - arma::sum((p * information) % p, 1);
    estimates[k] = {stage.mean + p * pull, arma::clamp(variance, 0, arma::datum::inf)};
    pull = stage.pull + stage.transfer.t() * pull;
    information =
        symmetrized(stage.information + stage.transfer.t() * information * stage.transfer);
  }
  return estimates;
}

}  // namespace dasim
