#include "methods/kalman/rts_smoother.hpp"

#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// P^+ columns, where directions without variance are told by correlations, and so in any units.
arma::mat solve_semidefinite(const arma::mat& p, const arma::mat& columns) {
  const arma::vec deviations = arma::sqrt(arma::abs(p.diag())).eval().replace(0, 1);
  const Eigensystem system(p / (deviations * deviations.t()));
  const double rounding = 1e-15 * static_cast<double>(p.n_rows);
  arma::mat parts = system.vectors.t() * (columns.each_col() / deviations);
  for (arma::uword i = 0; i < parts.n_rows; ++i) {
    parts.row(i) *= system.values(i) > rounding ? 1 / system.values(i) : 0;
  }
  return arma::mat(system.vectors * parts).each_col() / deviations;
}

// With the gain G = P M' (M P M' + Q)^-1 and the next smoothed covariance S, the smoothed one is
//   (I - G M) P (I - G M)' + G (Q + S) G'.
arma::mat smoothed_covariance(const arma::mat& p, const arma::mat& m, const arma::mat& q,
                              const arma::mat& next) {
  const arma::mat gain = solve_semidefinite(m * p * m.t() + q, m * p).t();
  const arma::mat retention = arma::eye(arma::size(p)) - gain * m;
  return symmetrized(retention * p * retention.t() + gain * (q + next) * gain.t());
}

}  // namespace

void RtsSmoother::add_forecast(const arma::vec& mean, const arma::mat& covariance,
                               arma::mat propagator, arma::mat noise) {
  const double factor = stages_.empty() ? 1 : stages_.back().posterior_inflation;
  stages_.push_back({mean, covariance, propagator, arma::zeros(mean.n_elem),
                     arma::zeros(arma::size(covariance)), std::move(propagator), std::move(noise)});
  if (factor != 1) stages_.back().noise += (factor * factor - 1) * carried_over();
}

void RtsSmoother::add_analysis(const KalmanUpdate& update, const arma::mat& h,
                               const arma::vec& innovation, const Inflation& inflation) {
  Stage& stage = stages_.back();
  const arma::mat observed = h * stage.transfer;
  const arma::mat weighted = update.innovation_covariance.solve(observed);
  stage.noise += (inflation.prior * inflation.prior - 1) * stage.covariance;
  stage.posterior_inflation = inflation.posterior;
  stage.mean += update.gain * innovation;
  stage.covariance = update.posterior;
  stage.transfer = update.retention * stage.transfer;
  stage.pull = weighted.t() * innovation;
  stage.information = observed.t() * weighted;
}

arma::mat RtsSmoother::carried_over() const {
  const arma::mat& m = stages_.back().propagator;
  return m * stages_.at(stages_.size() - 2).covariance * m.t();
}

std::vector<Estimate> RtsSmoother::smooth() const {
  std::vector<Estimate> estimates(stages_.size());
  // What the later observations say about the error of the present analysis.
  arma::vec pull = arma::zeros(stages_.back().mean.n_elem);
  arma::mat information = arma::zeros(pull.n_elem, pull.n_elem);
  arma::mat smoothed = stages_.back().covariance;
  for (std::size_t k = stages_.size(); k-- > 0;) {
    const Stage& stage = stages_[k];
    const arma::mat& p = stage.covariance;
    if (k + 1 < stages_.size()) {
      const Stage& next = stages_[k + 1];
      smoothed = next.propagator.is_empty()
                     ? arma::mat(p - p * information * p)
                     : smoothed_covariance(p, next.propagator, next.noise, smoothed);
    }
    estimates[k] = {stage.mean + p * pull,
                    arma::clamp(arma::vec(smoothed.diag()), 0, arma::datum::inf)};
    pull = stage.pull + stage.transfer.t() * pull;
    information =
        symmetrized(stage.information + stage.transfer.t() * information * stage.transfer);
  }
  return estimates;
}

}  // namespace dasim
