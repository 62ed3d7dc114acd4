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

/// From the initial ensemble, of which a method takes so many members, or all if the count is 0. In
/// a twin experiment, one more is the truth.
Start start_from_files(const Scenario& scenario, std::size_t count, const RandomSource& random);
/// Throws Divergence if a spin-up overflows.
Start start_of(const Scenario& scenario, const RandomSource& random);

}  // namespace dasim
