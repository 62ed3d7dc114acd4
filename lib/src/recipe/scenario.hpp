#pragma once

#include <memory>
#include <vector>

#include "core/memo.hpp"
#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "observations/observation_plan.hpp"
#include "observations/observed_types.hpp"
#include "recipe/own_data.hpp"
#include "recipe/recipe.hpp"

namespace dasim {

/// A model and the covariance that each of its steps adds.
struct NoisyModel {
  /// From the keys of [model].
  explicit NoisyModel(const Settings& settings);

  std::shared_ptr<const Model> model;
  Covariance noise;
};

class StateSample;
struct Start;

/// The climatologies and spun-up ensembles that the scenarios of a plan share. Each is made or
/// read once, when a run first needs it.
struct SampleStore {
  std::size_t threads = 1;
  Memo<std::string, StateSample> climatologies;
  Memo<std::string, Start> spin_ups;
};

struct SpinUpStage {
  Settings settings;
  Instruments instruments;
};

/// Everything about a case except its method. Cases that share a scenario share its truths.
struct Scenario {
  /// From a recipe whose shared sections hold no sweep. Throws InputError.
  Scenario(const Recipe& recipe, std::shared_ptr<SampleStore> samples, const OwnDataReader& files);

  /// Whether the prior has no variance and the model no noise, so that no method gets any spread.
  [[nodiscard]] bool is_collapsed() const;

  /// Refuses the key if it asks for more members than the prior has after `stages` stages of
  /// spin-up.
  void require_members(const Settings& settings, const std::string& key, std::size_t stages) const;

  /// The problem as a method sees it, for one run.
  [[nodiscard]] Problem problem(Dynamics& dynamics, const RandomSource& random = {}) const;

  Section model_section;
  NoisyModel forecast;
  NoisyModel truth;
  Prior prior;                  ///< An empty mean stands for a spun-up state.
  arma::vec parameter_guesses;  ///< The prior mean of the last variables, if those are parameters.
  ObservationPlan observations;
  ObservedTypes observed_types;
  std::shared_ptr<const OwnData>
      own;                      ///< Null unless it has an initial ensemble or a series of files.
  std::size_t truth_steps = 0;  ///< Per cycle.

  Settings climatology;
  std::vector<SpinUpStage> spin_up;
  std::map<std::string, Settings> kind_sections;  ///< Sections special to the recipe's kind.
  /// All the settings on which the climatology and the spun-up ensembles depend.
  std::string climatology_key;
  std::string spin_up_key;
  std::shared_ptr<SampleStore> store;

  std::uint64_t seed = 0;
  std::size_t cycles = 1;  ///< As RecipeKind::cycles counts them.
  std::size_t burn_in = 0;
  std::size_t trial_cycles = 0;  ///< Those of a tuning trial, and its burn-in.
  std::size_t trial_burn_in = 0;
  std::size_t repeats = 0;
  bool detect_lost_track = true;
};

}  // namespace dasim
