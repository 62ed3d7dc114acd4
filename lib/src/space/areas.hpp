#pragma once

#include <armadillo>
#include <vector>

#include "dasim/model.hpp"

namespace dasim {

/// A model's field, and how much each of its variables counts in a mean over it.
struct WeightedField : Field {
  /// With the mean 1. Empty if all count alike.
  arma::vec weights{};

  /// Of values for the field's variables.
  template <typename Values>
  [[nodiscard]] double mean(const Values& values) const {
    return weights.is_empty() ? arma::mean(values) : arma::mean(values % weights);
  }
};

/// On a whole rectangle of longitudes and latitudes, variables count by the area of their cells.
std::vector<WeightedField> weighted_fields(const Model& model);

}  // namespace dasim
