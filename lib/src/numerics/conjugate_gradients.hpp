#pragma once

#include <armadillo>
#include <functional>

namespace dasim {

/// Solves A X = B for a symmetric positive definite A, each column on its own but all in step, so
/// that A is applied to blocks (Hestenes and Stiefel 1952).
class ConjugateGradients {
 public:
  using Product = std::function<arma::mat(const arma::mat&)>;

  /// Starts from X = 0.
  ConjugateGradients(Product product, arma::mat right_sides);

  /// Throws Divergence if A turns out not to be finite and positive definite.
  void step();

  [[nodiscard]] const arma::mat& solution() const { return solution_; }
  /// B - A X.
  [[nodiscard]] const arma::mat& residual() const { return residual_; }
  /// The largest ratio, over the columns, of the residual's norm to the right side's norm.
  [[nodiscard]] double relative_residual() const;

 private:
  Product product_;
  arma::mat solution_;
  arma::mat residual_;
  arma::mat direction_;
  arma::rowvec squares_;
  arma::rowvec first_squares_;
};

}  // namespace dasim
