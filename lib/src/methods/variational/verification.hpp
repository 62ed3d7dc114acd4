#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "dasim/model.hpp"
#include "dasim/observations.hpp"

namespace dasim {

struct ModelCheck {
  std::string name;
  std::string measure;
  double value;
  double limit;  ///< NaN if the model lacks what the check is about.
  bool limit_is_least;

  [[nodiscard]] bool applies() const { return !std::isnan(limit); }
  [[nodiscard]] bool passed() const { return limit_is_least ? value >= limit : value <= limit; }
};

/// Runs `steps` steps from the state. Checks that runs are repeatable, and that the derivatives of
/// the model, of the network's operator and of the 4D-Var cost are right.
std::vector<ModelCheck> verify_model(const Model& model,
                                     const std::shared_ptr<const Network>& network,
                                     const arma::vec& state, double time, std::size_t steps);

}  // namespace dasim
