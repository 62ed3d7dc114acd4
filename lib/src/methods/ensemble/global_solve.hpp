#pragma once

#include "methods/localizer.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// The perturbed-observation analysis of all observations at once, solved in their own space with
/// covariances tapered if the settings ask for it (Houtekamer and Mitchell 2001).
class GlobalSolve {
 public:
  /// Each observation of a network stands for `rows_per_observation` consecutive rows.
  GlobalSolve(const Settings& settings, const Problem& problem,
              std::size_t rows_per_observation = 1);
  /// The choice of solver, with conjugate gradients or Cholesky's method as the default.
  static Option solver_option(bool iterative);

  [[nodiscard]] const Localizer& localizer() const { return localizer_; }

  /// The network supplies only the positions. The perturbations are centred.
  void apply(Sample& state, const Sample& predicted, const arma::vec& values,
             const arma::mat& perturbations, const Covariance& error,
             const std::shared_ptr<const Network>& network);

 private:
  /// (rho o (A Y')) times the columns, where o is the elementwise product with the taper.
  [[nodiscard]] arma::mat covariance_times(const BlockWeights& rho, const arma::mat& a,
                                           const arma::mat& y, const arma::mat& columns) const;
  [[nodiscard]] arma::mat iterate(const arma::mat& y, const Covariance& error,
                                  arma::mat right_sides) const;
  [[nodiscard]] arma::mat factorize(const arma::mat& y, const Covariance& error,
                                    const arma::mat& right_sides) const;

  Localizer localizer_;
  bool iterative_;
  BlockWeights state_weights_;
  BlockWeights observation_weights_;
};

}  // namespace dasim
