#pragma once

#include <armadillo>

namespace dasim {

/// (A + A') / 2, which removes the asymmetry that rounding leaves.
arma::mat symmetrized(const arma::mat& matrix);

/// A = V diag(values) V' for a symmetric matrix, with values ascending.
struct Eigensystem {
  /// Throws Divergence if the matrix is not finite.
  explicit Eigensystem(const arma::mat& matrix);

  /// The same for a covariance, which stays accurate for each variable however their units differ.
  static Eigensystem of_covariance(const arma::mat& p);

  /// V diag(replacements) V', which is a function of A.
  [[nodiscard]] arma::mat with_values(const arma::vec& replacements) const;

  arma::vec values;
  arma::mat vectors;
};

/// The lower-triangular L with L L' = P, also for a singular P: a direction without variance gets a
/// zero column. Throws Divergence if P is clearly indefinite.
arma::mat semidefinite_cholesky(const arma::mat& p);

/// The symmetric root of P, which may be singular. Throws Divergence if P is clearly indefinite.
arma::mat symmetric_root(const arma::mat& p);

/// The leading eigenvectors of P times the roots of their eigenvalues, in order.
arma::mat leading_root(const arma::mat& p, std::size_t rank);

/// Like leading_root, but from a root of P: its left singular vectors times their singular values.
arma::mat leading_columns(const arma::mat& root, std::size_t rank);

/// A square root with the same product root root', from one with at least as many columns as rows.
/// Each row keeps its relative accuracy.
arma::mat square_root_of(const arma::mat& root);

/// Makes the sign of each column independent of the LAPACK that found it.
void fix_signs(arma::mat& columns);

/// log N(x; 0, C) from the dimension, log det C and x' C^-1 x.
double gaussian_log_density(std::size_t dimension, double log_determinant, double quadratic_form);

}  // namespace dasim
