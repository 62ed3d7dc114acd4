#pragma once

#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "methods/registry.hpp"
#include "recipe/recipe.hpp"
#include "recipe/scenario.hpp"
#include "scores/scores.hpp"

namespace dasim {

/// One method, with one value of each swept key.
struct Case {
  std::string label;
  const MethodEntry* method = nullptr;
  Settings settings;
  std::shared_ptr<const Options> options;  ///< Those of the settings.
  std::shared_ptr<const Scenario> scenario;
  Table coordinates;  ///< Its value for each swept column that applies to it.
  std::vector<TunedKey> tuned_keys;
  Settings tuning;  ///< The section [tuning].
  /// Digests of all that its tuned values depend on. The first leaves out keys without effect.
  std::array<std::string, 2> fingerprints;

  /// The label with the swept values, as in "local (members = 10)".
  [[nodiscard]] std::string description() const;
  /// The noise covariance that the case's method assumes for each model step.
  [[nodiscard]] Covariance noise() const;
};

/// Throws InputError if the case's method refuses its settings or its problem.
void require_workable(const Case& one);

/// The section [output].
struct OutputRequest {
  ExtraScores scores{};
  bool cycles = false;
  bool states = false;  ///< In either format.
  bool states_csv = false;
  bool states_netcdf = false;
  bool iterations = false;
  bool variables = false;
  bool ensemble = false;
  std::size_t withheld_members = 0;
  arma::uvec rank_indices{};
  arma::uvec state_indices{};  ///< Empty for all.
  std::size_t trace_every = 1;
  std::size_t trace_repeats = std::numeric_limits<std::size_t>::max();
  std::optional<std::size_t> correlations_with{};
};

/// A recipe unfolded into its cases, every one of which is known to be able to start.
struct Plan {
  /// Throws InputError.
  explicit Plan(Recipe source, const OwnDataReader& files = {});

  [[nodiscard]] std::size_t total_cycles() const;
  /// The indices of the cases, grouped by scenario. Groups come in the order of their first cases.
  [[nodiscard]] std::vector<std::vector<std::size_t>> cases_by_scenario() const;

  Recipe recipe;
  OutputRequest output;
  /// The swept keys. A method's key stands alone, and any other has its section in front.
  std::vector<std::string> swept_columns;
  std::vector<std::string> tuned_columns;
  std::vector<Case> cases;
  std::vector<std::string> warnings;
};

}  // namespace dasim
