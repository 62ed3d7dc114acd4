#include "methods/ensemble/ensemble_space.hpp"

#include <cmath>

#include "numerics/symmetric.hpp"

namespace dasim {

ScaledObservations::ScaledObservations(const Sample& predicted, const Observations& observations) {
  const Covariance& error = observations.network->error;
  const double scale = 1 / std::sqrt(predicted.degrees_of_freedom());
  s = error.whiten(scale * predicted.deviations);
  d = error.whiten(scale * (observations.values - predicted.mean));
}

EnsembleSpace::EnsembleSpace(const ScaledObservations& scaled)
    : spectrum_(scaled.s), innovation_(scaled.d), projected_(spectrum_.images.t() * innovation_) {}

EnsembleSpace::EnsembleSpace(const Sample& predicted, const Observations& observations)
    : EnsembleSpace(ScaledObservations(predicted, observations)) {
  error_log_determinant_ = observations.network->error.log_determinant();
}

arma::mat EnsembleSpace::gain_weights(const arma::mat& columns) const {
  arma::mat weights = spectrum_.images.t() * columns;
  weights.each_col() /= 1 + lambda();
  return weights;
}

void EnsembleSpace::scale_prior(double factor) {
  spectrum_.values *= factor * factor;
  spectrum_.images *= factor;
  projected_ *= factor;
}

void EnsembleSpace::apply(Sample& state, const arma::vec& shrink) const {
  arma::mat components = state.deviations * basis();
  state.mean += components * (projected_ / (1 + lambda()));
  components.each_row() %= (shrink - 1).t();
  state.deviations += components * basis().t();
}

// d'(I + S S')^-1 d is computed as the minimum of |d - S w|^2 + |w|^2, which avoids cancellation.
double EnsembleSpace::log_likelihood() const {
  const arma::vec w = projected_ / (1 + lambda());
  const arma::vec residual = innovation_ - spectrum_.images * w;
  const double degrees_of_freedom = static_cast<double>(basis().n_rows) - 1;
  return gaussian_log_density(
      innovation_.n_elem, error_log_determinant_ + arma::accu(arma::log1p(lambda())),
      degrees_of_freedom * (arma::dot(residual, residual) + arma::dot(w, w)));
}

}  // namespace dasim
