#pragma once

#include <memory>
#include <string>

#include "experiment/sample_population.hpp"
#include "recipe/scenario.hpp"

namespace dasim {

/// Where one repeat begins.
struct Start {
  Prior prior;
  arma::vec truth{};
  std::shared_ptr<const StateSample> sample{};  ///< The states of the prior's population, if any.
};

/// Throws Divergence if a spin-up overflows.
Start start_of(const Scenario& scenario, const RandomSource& random);

}  // namespace dasim
