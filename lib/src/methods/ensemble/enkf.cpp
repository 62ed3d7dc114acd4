#include "methods/ensemble/enkf.hpp"

#include <cmath>

#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/ensemble/global_solve.hpp"
#include "methods/ensemble/scalar_observations.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

class Enkf final : public EnsembleFilter {
 public:
  Enkf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem), solve_(settings, problem) {}

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) override {
    const Covariance& error = observations.network->error;
    const arma::mat perturbations =
        error.colour(centred_perturbations(error.size(), state.size(), random(), cycle.number));
    if (solve_.localizer().active()) {
      solve_.apply(state, predicted, observations.values, perturbations, error,
                   observations.network);
    } else {
      perturbed_observation_update(state, predicted, observations, perturbations);
    }
  }

  GlobalSolve solve_;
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
  Option solver = GlobalSolve::solver_option(false);
  solver.needs = "localization";
  return {.name = "enkf",
          .summary = "Ensemble Kalman filter with perturbed observations (Burgers et al. 1998)",
          .options = EnsembleFilter::options() + taper_options() + Options{solver},
          .make = construct_method<Enkf>,
          .traits = {.ensemble = true, .localizes = true}};
}

}  // namespace dasim
