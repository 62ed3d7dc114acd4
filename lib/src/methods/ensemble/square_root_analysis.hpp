#pragma once

#include "methods/localizer.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// The square-root analysis of all observations at once, with covariances tapered if the settings
/// ask for it (Whitaker and Hamill 2002).
class SquareRootAnalysis {
 public:
  SquareRootAnalysis(const Settings& settings, const Problem& problem);

  /// The state's deviations A and the predicted ones Y give the covariances A A' / divisor and so
  /// on. The network supplies only the positions.
  void apply(Sample& state, const arma::mat& y, double divisor, const arma::vec& innovation,
             const Covariance& error, const std::shared_ptr<const Network>& network);

 private:
  Localizer localizer_;
  BlockWeights state_weights_;
  BlockWeights observation_weights_;
};

}  // namespace dasim
