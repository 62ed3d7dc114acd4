#pragma once

#include <armadillo>
#include <vector>

#include "experiment/start.hpp"
#include "numerics/statistics.hpp"

namespace dasim {

inline const Settings& propagation_of(const Scenario& scenario) {
  return scenario.kind_sections.at("propagation");
}

/// What the prior really becomes under the model.
struct ReferenceMoments {
  arma::vec mean;
  arma::mat covariance;
  double fourth = no_value;  ///< The fourth central moment, where quadrature gave the others.
};

/// The moments after each of the scenario's numbers of steps: by Gauss-Hermite quadrature for a
/// normal scalar without noise, and otherwise from the prior's whole population or a large sample
/// of it.
std::vector<ReferenceMoments> reference_moments(const Scenario& scenario, const Start& start,
                                                const RandomSource& random);

}  // namespace dasim
