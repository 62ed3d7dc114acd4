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

Covariance::Covariance() {
  static const auto none = std::make_shared<const Parts>();
  parts_ = none;
}

Covariance Covariance::diagonal(arma::vec variances) {
  if (arma::any(variances < 0)) {
    throw InputError(
        fmt::format("is not positive definite: it holds the variance {}", variances.min()));
  }
  const bool uniform = !variances.is_empty() && arma::all(variances == variances(0));
  Parts parts{.root = arma::sqrt(variances.head(uniform ? 1 : variances.n_elem)),
              .definite = arma::all(variances > 0)};
  if (parts.definite) {
    parts.inverse_root = 1 / parts.root;
    parts.log_determinant = arma::accu(arma::log(variances));
  }
  parts.variances = std::move(variances);
  return Covariance(std::move(parts));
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
  const Eigensystem system = Eigensystem::of_covariance(matrix);
  if (spectrum.min() < -rounding) {
    throw InputError(
        fmt::format("is not positive definite: it has the eigenvalue {:.3g}; no "
                    "covariance may exceed the product of its standard deviations",
                    system.values.min()));
  }
  const arma::vec roots = arma::sqrt(arma::clamp(system.values, 0, arma::datum::inf));
  Parts parts{.variances = matrix.diag(),
              .matrix = symmetrized(matrix),
              .root = system.with_values(roots),
              .definite = spectrum.min() > rounding && roots.min() > 0};
  if (parts.definite) {
    parts.inverse_root = system.with_values(1 / roots);
    parts.log_determinant = arma::accu(arma::log(system.values));
  }
  return Covariance(std::move(parts));
}

arma::mat Covariance::dense() const {
  return is_diagonal() ? arma::mat(arma::diagmat(variances())) : parts_->matrix;
}

Covariance Covariance::subset(const arma::uvec& indices) const {
  return is_diagonal() ? diagonal(variances()(indices)) : full(parts_->matrix(indices, indices));
}

arma::mat Covariance::colour(arma::mat columns) const {
  return multiply(parts_->root, std::move(columns));
}

arma::mat Covariance::whiten(arma::mat columns) const {
  return multiply(parts_->inverse_root, std::move(columns));
}

arma::mat Covariance::multiply(const arma::mat& root, arma::mat columns) const {
  if (!is_diagonal()) return root * columns;
  if (root.n_elem == 1 && columns.n_rows == size()) {
    columns *= root[0];
  } else {
    columns.each_col() %= root;
  }
  return columns;
}

}  // namespace dasim
