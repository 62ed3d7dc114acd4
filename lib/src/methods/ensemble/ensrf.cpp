#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/ensemble/schur.hpp"
#include "methods/localizer.hpp"
#include "methods/registry.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// Whitaker and Hamill (2002), for all observations at once. With C = rho o P H' and
// Z = R^(-1/2) (rho o H P H') R^(-1/2) + I,
//   mean       += C R^(-1/2) Z^-1 R^(-1/2) (y - mean prediction),
//   deviations -= C R^(-1/2) (Z + Z^(1/2))^-1 R^(-1/2) Y.
class Ensrf final : public EnsembleFilter {
 public:
  Ensrf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem), localizer_(settings, problem) {}

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    if (!localizer_.active()) {  // The same update, at less cost.
      EnsembleSpace(predicted, observations).apply_square_root(state);
      return;
    }
    if (localizer_.turn_to(observations.network)) {
      state_weights_ = localizer_.state_weights();
      observation_weights_ = localizer_.observation_weights();
    }
    const Covariance& error = observations.network->error;
    const arma::mat& y = predicted.deviations;
    const arma::mat hph = tapered_gram(observation_weights_, y) / state.degrees_of_freedom();
    const Eigensystem system(error.whiten(error.whiten(hph).t()));
    const arma::vec z = system.values + 1;
    if (z.min() <= 0) {
      throw Divergence(
          "the tapered innovation covariance is not positive definite; use a smooth taper that "
          "reaches less than halfway round a ring");
    }
    arma::mat terms =
        system.vectors.t() * error.whiten(arma::join_rows(y, observations.values - predicted.mean));
    terms.head_cols(y.n_cols).each_col() /= -(z + arma::sqrt(z));
    terms.col(y.n_cols) /= z;
    const arma::mat increments =
        tapered_product(state_weights_, state.deviations, y,
                        error.whiten(system.vectors * terms) / state.degrees_of_freedom());
    state.deviations += increments.head_cols(y.n_cols);
    state.mean += increments.col(y.n_cols);
  }

  Localizer localizer_;
  BlockWeights state_weights_;
  BlockWeights observation_weights_;
};

}  // namespace

MethodEntry ensrf_method() {
  return {"ensrf",
          "Square-root filter, all observations at once, with tapered covariances (Whitaker and "
          "Hamill 2002)",
          EnsembleFilter::options() + taper_options(), construct_method<Ensrf>};
}

}  // namespace dasim
