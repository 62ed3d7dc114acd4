#include "numerics/symmetric.hpp"

#include <cmath>
#include <numbers>

#include "dasim/error.hpp"

namespace dasim {

arma::mat symmetrized(const arma::mat& matrix) { return (matrix + matrix.t()) / 2; }

Eigensystem::Eigensystem(const arma::mat& matrix) {
  if (!matrix.is_finite() || !arma::eig_sym(values, vectors, symmetrized(matrix))) {
    throw Divergence("a covariance overflowed");
  }
}

arma::mat Eigensystem::with_values(const arma::vec& replacements) const {
  return (vectors.each_row() % replacements.t()) * vectors.t();
}

double gaussian_log_density(std::size_t dimension, double log_determinant, double quadratic_form) {
  const double normalization = static_cast<double>(dimension) * std::log(2 * std::numbers::pi);
  return -(normalization + log_determinant + quadratic_form) / 2;
}

}  // namespace dasim
