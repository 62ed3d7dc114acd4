#pragma once

#include <memory>
#include <string>
#include <vector>

#include "experiment/recipe.hpp"
#include "experiment/scenario.hpp"
#include "methods/registry.hpp"

namespace dasim {

/// One method, with one value of each swept key.
struct Case {
  std::string label;
  const MethodEntry* method = nullptr;
  Settings settings;
  std::shared_ptr<const Scenario> scenario;
  Table coordinates;  ///< Its value for each swept column that applies to it.

  /// The label with the swept values, as in "local (members = 10)".
  [[nodiscard]] std::string description() const;
};

/// The section [output].
struct OutputRequest {
  bool crps = false;
  bool skewness = false;
  bool rank_histogram = false;
  bool log_likelihood = false;
  bool cycles = false;
  bool states = false;
};

/// A recipe unfolded into its cases, every one of which is known to be able to start.
struct Experiment {
  /// Throws InputError.
  explicit Experiment(Recipe source);

  [[nodiscard]] std::size_t total_cycles() const;

  Recipe recipe;
  OutputRequest output;
  /// The swept keys: bare for a method's, with the section otherwise.
  std::vector<std::string> swept_columns;
  std::vector<Case> cases;
  std::vector<std::string> warnings;
};

}  // namespace dasim
