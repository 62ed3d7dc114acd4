#pragma once

#include <memory>
#include <vector>

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "experiment/observation_plan.hpp"
#include "experiment/recipe.hpp"

namespace dasim {

/// A model and the covariance that each of its steps adds.
struct NoisyModel {
  /// From the keys of [model].
  explicit NoisyModel(const Settings& settings);

  std::shared_ptr<const Model> model;
  Covariance noise;
};

/// Everything about a case except its method. Cases that share a scenario share its truths.
struct Scenario {
  /// From a recipe whose shared sections hold no sweep. Throws InputError.
  explicit Scenario(const Recipe& recipe);

  /// Whether nothing ever gives the methods any spread.
  [[nodiscard]] bool is_collapsed() const;

  NoisyModel forecast;
  NoisyModel truth;
  Prior prior;  ///< An empty mean stands for a spun-up state.
  ObservationPlan observations;
  std::size_t truth_steps = 0;  ///< Per cycle.

  std::uint64_t seed = 0;
  std::size_t cycles = 0;
  std::size_t burn_in = 0;
  std::size_t repeats = 0;
  bool detect_lost_track = true;
};

}  // namespace dasim
