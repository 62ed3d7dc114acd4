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
  bool external = false;  ///< Whether it is only a frame for code that the recipe names.
};

/// What a method is and needs. A problem that lacks something is refused before `make` is called.
struct MethodTraits {
  /// It carries members: it has the keys `members` and `sampling`, starts from Prior::members if
  /// there are any, and shows its own in Estimate::members.
  bool ensemble = false;
  /// For any other method, the key that makes it start from a sample of the prior of that size.
  std::string sample_key{};
  /// It has the key `localization`, with which variables and observations need places.
  bool localizes = false;
  bool window = false;           ///< It can take several observation times in one analysis.
  bool full_covariance = false;  ///< It keeps n x n matrices, which limits the size of the state.
  bool needs_linearity = false;  ///< Of the model and of the observation operator.
  bool needs_tangent = false;    ///< Of the model.
  bool needs_adjoint = false;    ///< Of the model.
  bool needs_operator_derivatives = false;

  bool operator==(const MethodTraits&) const = default;
};

struct MethodEntry {
  std::string name;
  std::string summary;
  Options options;
  /// Refuses, through the settings, whatever else the method cannot work with.
  std::function<std::unique_ptr<Method>(const Settings&, const Problem&)> make;
  /// Settings for `dasim new`, where the usual ones would not work.
  std::vector<Table::Entry> starter{};
  MethodTraits traits{};
};

/// Lets recipes use the name. Not while one runs. Throws InputError if the name is taken.
void add_model(ModelEntry entry);
void add_method(MethodEntry entry);

}  // namespace dasim
