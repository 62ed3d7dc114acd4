#include "methods/ensemble/scalar_observations.hpp"

#include <cmath>

namespace dasim {

ScalarObservations ScalarObservations::from(const Sample& predicted,
                                            const Observations& observations) {
  const Covariance& error = observations.network->error;
  if (error.is_diagonal()) {
    const std::shared_ptr<const Sample> borrowed(std::shared_ptr<void>(), &predicted);
    return {borrowed, observations.values, error.variances(), {}, {}, observations.network->law};
  }
  Sample whitened;
  whitened.mean = error.whiten(predicted.mean);
  whitened.deviations = error.whiten(predicted.deviations);
  return {std::make_shared<Sample>(std::move(whitened)), error.whiten(observations.values),
          arma::ones(error.size())};
}

arma::mat centred_perturbations(std::size_t count, std::size_t members, const RandomSource& random,
                                std::size_t cycle) {
  const Sample draws(random.normal_members(Purpose::perturbed_observations, cycle, count, members));
  return std::sqrt(1 + (1 / draws.degrees_of_freedom())) * draws.deviations;
}

}  // namespace dasim
