#pragma once

#include "dasim/options.hpp"
#include "methods/ensemble/scalar_observations.hpp"

namespace dasim {

/// Powers of the innovations as further observations. Linear regression on them all is polynomial
/// regression on the innovations (Hodyss et al. 2017).
class PseudoObservations {
 public:
  explicit PseudoObservations(const Settings& settings);
  static Options options();

  [[nodiscard]] std::size_t order() const { return order_; }

  /// Each observation, followed by its square and cube as far as the order goes. A row that is
  /// not to be used has the strength 0.
  [[nodiscard]] ScalarObservations extend(ScalarObservations plain) const;
  /// Perturbations for the rows from `extend`. The plain observations get the same at any order.
  [[nodiscard]] arma::mat perturbations(const ScalarObservations& rows, const RandomSource& random,
                                        std::size_t cycle) const;

 private:
  std::size_t order_;
  double damping_;
  double gate_;
  double least_skewness_;
};

}  // namespace dasim
