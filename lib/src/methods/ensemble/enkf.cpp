#include "methods/ensemble/enkf.hpp"

#include <cmath>

#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

class Enkf final : public EnsembleFilter {
 public:
  using EnsembleFilter::EnsembleFilter;

 private:
  // Centred draws leave the mean its exact Kalman update. The factor gives each the covariance R
  // again.
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) override {
    const Sample draws(random().normal_members(Purpose::perturbed_observations, cycle.number,
                                               observations.values.n_elem, state.size()));
    perturbed_observation_update(state, predicted, observations,
                                 observations.network->error.colour(draws.deviations) *
                                     std::sqrt(1 + (1 / draws.degrees_of_freedom())));
  }
};

}  // namespace

void perturbed_observation_update(Sample& state, const Sample& predicted,
                                  const Observations& observations,
                                  const arma::mat& perturbations) {
  const EnsembleSpace space(predicted, observations);
  arma::mat innovations = perturbations - predicted.deviations;
  innovations.each_col() += observations.values - predicted.mean;
  const Sample weights(space.gain_weights(observations.network->error.whiten(innovations) /
                                          std::sqrt(state.degrees_of_freedom())));
  const arma::mat components = state.deviations * space.basis();
  state.mean += components * weights.mean;
  state.deviations += components * weights.deviations;
}

MethodEntry enkf_method() {
  return {"enkf", "Ensemble Kalman filter with perturbed observations (Burgers et al. 1998)",
          EnsembleFilter::options(), construct_method<Enkf>};
}

}  // namespace dasim
