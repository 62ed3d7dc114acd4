#include "dasim/covariance.hpp"

#include <fmt/format.h>

#include <limits>

#include "dasim/error.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// Scaled by the standard deviations, so that the checks hold in any mixture of units.
arma::mat correlations_of(const arma::mat& matrix) {
  arma::vec deviations = arma::sqrt(arma::abs(matrix.diag()));
  deviations.replace(0, 1);
  return matrix / (deviations * deviations.t());
}

void require_symmetric(const arma::mat& matrix, const arma::mat& correlations) {
  constexpr double tolerance = 1e-10;
  const arma::mat asymmetry = arma::abs(correlations - correlations.t());
  if (asymmetry.max() <= tolerance) return;
  const arma::uword i = asymmetry.index_max() % matrix.n_rows;
  const arma::uword j = asymmetry.index_max() / matrix.n_rows;
  throw InputError(fmt::format(
      "is not symmetric: row {0}, column {1} holds {2} but row {1}, column {0} holds {3}", i + 1,
      j + 1, matrix(i, j), matrix(j, i)));
}

}  // namespace

Covariance Covariance::diagonal(arma::vec variances) {
  if (arma::any(variances < 0)) {
    throw InputError(
        fmt::format("is not positive definite: it holds the variance {}", variances.min()));
  }
  Covariance covariance;
  covariance.root_ = arma::sqrt(variances);
  covariance.definite_ = arma::all(variances > 0);
  if (covariance.definite_) {
    covariance.inverse_root_ = 1 / covariance.root_;
    covariance.log_determinant_ = arma::accu(arma::log(variances));
  }
  covariance.variances_ = std::move(variances);
  return covariance;
}

Covariance Covariance::full(const arma::mat& matrix) {
  if (!matrix.is_square()) {
    throw InputError(fmt::format("is not square: it is {} by {}", matrix.n_rows, matrix.n_cols));
  }
  if (matrix.is_diagmat()) return diagonal(matrix.diag());
  const arma::mat correlations = correlations_of(matrix);
  require_symmetric(matrix, correlations);
  const arma::vec spectrum = Eigensystem(correlations).values;
  const double rounding = 10 * static_cast<double>(matrix.n_rows) * spectrum.max() *
                          std::numeric_limits<double>::epsilon();
  const Eigensystem system(matrix);
  if (spectrum.min() < -rounding) {
    throw InputError(
        fmt::format("is not positive definite: it has the eigenvalue {:.3g}; no "
                    "covariance may exceed the product of its standard deviations",
                    system.values.min()));
  }
  Covariance covariance;
  covariance.variances_ = matrix.diag();
  covariance.matrix_ = symmetrized(matrix);
  const arma::vec roots = arma::sqrt(arma::clamp(system.values, 0, arma::datum::inf));
  covariance.root_ = system.with_values(roots);
  covariance.definite_ = spectrum.min() > rounding && roots.min() > 0;
  if (covariance.definite_) {
    covariance.inverse_root_ = system.with_values(1 / roots);
    covariance.log_determinant_ = arma::accu(arma::log(system.values));
  }
  return covariance;
}

arma::mat Covariance::dense() const {
  return is_diagonal() ? arma::mat(arma::diagmat(variances_)) : matrix_;
}

Covariance Covariance::subset(const arma::uvec& indices) const {
  return is_diagonal() ? diagonal(variances_(indices)) : full(matrix_(indices, indices));
}

arma::mat Covariance::colour(arma::mat columns) const {
  if (!is_diagonal()) return root_ * columns;
  columns.each_col() %= root_;
  return columns;
}

arma::mat Covariance::whiten(arma::mat columns) const {
  if (!is_diagonal()) return inverse_root_ * columns;
  columns.each_col() %= inverse_root_;
  return columns;
}

}  // namespace dasim
