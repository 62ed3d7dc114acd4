#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "dasim/method.hpp"
#include "dasim/model.hpp"
#include "dasim/options.hpp"

namespace dasim {

struct ModelEntry {
  std::string name;
  std::string summary;
  Options options;
  std::function<std::unique_ptr<Model>(const Settings&)> make;
  /// Settings for `dasim new`, where the defaults would not work.
  std::vector<Table::Entry> starter{};
  bool external = false;  ///< Whether the model only wraps the user's own code.
};

/// What a method is and needs. A problem that lacks something is refused before `make` is called.
struct MethodTraits {
  /// The method carries an ensemble: it has the keys `members` and `sampling`, starts from
  /// Prior::members if there are any, and shows its own in Estimate::members.
  bool ensemble = false;
  /// For a method without an ensemble: the key, if any, that sizes its sample of the prior.
  std::string sample_key{};
  /// The method has the key `localization`. If that is set, variables and observations need places.
  bool localizes = false;
  bool window = false;           ///< It can take several observation times in one analysis.
  bool full_covariance = false;  ///< It keeps n x n matrices, which limits the size of the state.
  bool needs_linearity = false;  ///< Of the model and of the observation operator.
  bool needs_tangent = false;    ///< Of the model.
  bool needs_adjoint = false;    ///< Of the model.
  bool needs_operator_derivatives = false;
  /// Its analysis draws no random numbers, unless the key `rotate` is set.
  bool deterministic = false;

  bool operator==(const MethodTraits&) const = default;
};

struct MethodEntry {
  std::string name;
  std::string summary;
  Options options;
  /// Builds the method. Calls Settings::refuse for any unmet need that the traits do not cover.
  std::function<std::unique_ptr<Method>(const Settings&, const Problem&)> make;
  /// Settings for `dasim new`, where the usual ones would not work.
  std::vector<Table::Entry> starter{};
  MethodTraits traits{};
};

/// Lets recipes use the name. Do not call during a run. Throws InputError if the name is taken.
void add_model(ModelEntry entry);
void add_method(MethodEntry entry);

}  // namespace dasim
