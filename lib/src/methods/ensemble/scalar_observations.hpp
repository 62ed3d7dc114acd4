#pragma once

#include <armadillo>
#include <memory>

#include "dasim/observations.hpp"
#include "dasim/random.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// Observations with independent errors, and what the members predict of them.
struct ScalarObservations {
  /// Correlated errors become independent ones of variance 1 under R^(-1/2). The predictions must
  /// outlive the result.
  static ScalarObservations from(const Sample& predicted, const Observations& observations);

  std::shared_ptr<const Sample> predicted;
  arma::vec values;
  arma::vec variances;
  arma::vec strengths{};      ///< If given, a factor on the increments of each.
  arma::mat perturbations{};  ///< If given, what each member adds to the values.
  std::shared_ptr<const ErrorLaw> law{};
};

/// Standard normal perturbations of `count` observations. They are centred, so that the mean gets
/// its exact Kalman update, and then rescaled so that each has variance 1 again.
arma::mat centred_perturbations(std::size_t count, std::size_t members, const RandomSource& random,
                                std::size_t cycle);

}  // namespace dasim
