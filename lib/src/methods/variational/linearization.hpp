#pragma once

#include <armadillo>

#include "dasim/dynamics.hpp"

namespace dasim {

/// The tangent and adjoint of one stretch of model steps. The model's record is kept if `may_keep`
/// is set, and otherwise recomputed from checkpoints.
class Linearization {
 public:
  /// No recomputed record has more than `most_steps` steps. The dynamics must outlive this object.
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
