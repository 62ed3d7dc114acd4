#pragma once

#include "recipe/scenario.hpp"

namespace dasim {

/// Appends the parameters named in [estimate] to the state of a finished scenario. This extends the
/// forecast and truth models, their noise and the prior. Throws InputError.
void append_parameters(Scenario& scenario, const Settings& estimate, const Settings& truth);

/// The covariance, extended by independent variables with these variances.
Covariance with_variances(const Covariance& covariance, const arma::vec& variances);

}  // namespace dasim
