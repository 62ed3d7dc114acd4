#include "methods/ensemble/square_root_analysis.hpp"

#include <cmath>

#include "core/limits.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/ensemble/schur.hpp"
#include "methods/requirements.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

SquareRootAnalysis::SquareRootAnalysis(const Settings& settings, const Problem& problem)
    : localizer_(settings, problem) {
  if (!localizer_.active()) return;
  require_eigenproblem(settings, "name", problem.networks.most_observations,
                       "for so many observations, use letkf or eakf");
  require_room_for_observation_matrix(settings, problem);
}

// With C = rho o P H' and Z = R^(-1/2) (rho o H P H') R^(-1/2) + I,
//   mean       += C R^(-1/2) Z^-1 R^(-1/2) (y - mean prediction),
//   deviations -= C R^(-1/2) (Z + Z^(1/2))^-1 R^(-1/2) Y.
void SquareRootAnalysis::apply(Sample& state, const arma::mat& y, double divisor,
                               const arma::vec& innovation, const Covariance& error,
                               const std::shared_ptr<const Network>& network) {
  if (!localizer_.active()) {  // Without a taper, ensemble space gives this update at less cost.
    const double scale = 1 / std::sqrt(divisor);
    EnsembleSpace({error.whiten(scale * y), error.whiten(scale * innovation)})
        .apply_square_root(state);
    return;
  }
  if (localizer_.turn_to(network)) {
    state_weights_ = localizer_.state_weights();
    observation_weights_ = localizer_.observation_weights();
  }
  const arma::mat hph = tapered_gram(observation_weights_, y) / divisor;
  const Eigensystem system(error.whiten(error.whiten(hph).t()));
  const arma::vec z = system.values + 1;
  if (z.min() <= 0) throw Divergence(indefinite_taper_message);
  arma::mat terms = system.vectors.t() * error.whiten(arma::join_rows(y, innovation));
  terms.head_cols(y.n_cols).each_col() /= -(z + arma::sqrt(z));
  terms.col(y.n_cols) /= z;
  const arma::mat increments = tapered_product(state_weights_, state.deviations, y,
                                               error.whiten(system.vectors * terms) / divisor);
  state.deviations += increments.head_cols(y.n_cols);
  state.mean += increments.col(y.n_cols);
}

}  // namespace dasim
