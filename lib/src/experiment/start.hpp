#pragma once

#include <memory>
#include <string>

#include "core/memo.hpp"
#include "experiment/sample_population.hpp"
#include "experiment/scenario.hpp"

namespace dasim {

/// Where one repeat begins.
struct Start {
  Prior prior;
  arma::vec truth{};
  std::shared_ptr<const StateSample> sample{};  ///< Behind the prior's population, if it has one.
};

/// The climatologies and spun-up ensembles of an experiment, each made or read once.
struct SampleStore {
  std::size_t threads = 1;
  Memo<std::string, StateSample> climatologies;
  Memo<std::string, Start> spin_ups;
};

/// Throws Divergence if a spin-up overflows.
Start start_of(const Scenario& scenario, const RandomSource& random);

}  // namespace dasim
