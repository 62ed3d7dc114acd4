#pragma once

#include "recipe/scenario.hpp"

namespace dasim {

/// Makes the parameters that [estimate] names further variables of a finished scenario: of both
/// its models, their noise and its prior. Throws InputError.
void append_parameters(Scenario& scenario, const Settings& estimate, const Settings& truth);

/// The covariance with independent further variables.
Covariance with_variances(const Covariance& covariance, const arma::vec& variances);

}  // namespace dasim
