#pragma once

#include <string>
#include <vector>

#include "dasim/model.hpp"
#include "observations/instruments.hpp"

namespace dasim {

/// What the instruments measure. Innovations are scored by type, since types differ in their units.
/// A type is a field or a derived field of the model, or else "speed" or "combined".
struct ObservedTypes {
  ObservedTypes() = default;
  ObservedTypes(const Instruments& instruments, const Model& model);

  [[nodiscard]] const std::string& variable(std::size_t type) const {
    return (variables.empty() ? names : variables)[type];
  }

  std::vector<std::string> names;
  /// The field or derived field that each type observes. Empty if that is always its name.
  std::vector<std::string> variables;
  /// For each instrument, the number of its type. Empty if there is only one.
  arma::uvec of_instrument;
  /// Whether the model has several fields or derived ones, so that it is worth a table.
  bool listed = false;
};

}  // namespace dasim
