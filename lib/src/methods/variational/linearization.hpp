#pragma once

#include <armadillo>

#include "dasim/dynamics.hpp"

namespace dasim {

/// The tangent and adjoint of one stretch of model steps. It keeps the model's record if it is
/// allowed to, and otherwise makes it anew from checkpoints.
class Linearization {
 public:
  /// No record that it holds or makes has more steps than the limit. Dynamics must outlive it.
  Linearization(Dynamics& dynamics, const Cycle& stretch, std::size_t most_steps, bool may_keep);

  /// Advances the state, and linearizes about its path.
  void advance(arma::vec& state);
  void tangent(arma::vec& change) const;
  void adjoint(arma::vec& sensitivity) const;

 private:
  [[nodiscard]] Cycle part(std::size_t first, std::size_t steps) const;
  [[nodiscard]] arma::mat record_of(arma::vec& state, const Cycle& steps) const;
  void reverse(arma::vec state, std::size_t first, std::size_t steps, arma::vec& sensitivity) const;

  Dynamics* dynamics_;
  Cycle stretch_;
  std::size_t most_steps_;
  arma::mat record_;  // Empty unless kept.
  arma::vec start_;
};

}  // namespace dasim
