#include "numerics/symmetric.hpp"

#include <fmt/format.h>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/limits.hpp"
#include "dasim/error.hpp"

// LAPACK's one-sided Jacobi SVD, which Armadillo does not offer. The last three are the lengths of
// the three letters.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dgesvj_(const char* shape, const char* left, const char* right,
                        const arma::blas_int* rows, const arma::blas_int* columns, double* a,
                        const arma::blas_int* a_stride, double* values,
                        const arma::blas_int* v_rows, double* v, const arma::blas_int* v_stride,
                        double* work, const arma::blas_int* work_size, arma::blas_int* status,
                        std::size_t, std::size_t, std::size_t);

namespace dasim {

arma::mat symmetrized(const arma::mat& matrix) { return (matrix + matrix.t()) / 2; }

Eigensystem::Eigensystem(const arma::mat& matrix) {
  if (matrix.n_rows > largest_eigenproblem) {
    throw RunError(
        fmt::format("a matrix has {} rows, and LAPACK finds the eigenvectors of at most {}",
                    matrix.n_rows, largest_eigenproblem));
  }
  if (!matrix.is_finite() || !arma::eig_sym(values, vectors, symmetrized(matrix))) {
    throw Divergence("a covariance overflowed");
  }
}

// The usual algorithm leaves errors in proportion to the largest variance. Jacobi's does not
// (Demmel and Veselic 1992), but is slower. It gets the root C^(1/2) D of P = D C D, where D holds
// the standard deviations.
Eigensystem Eigensystem::of_covariance(const arma::mat& p) {
  arma::vec deviations = arma::sqrt(arma::abs(p.diag()));
  const arma::vec positive = arma::nonzeros(deviations);
  if (positive.is_empty() || !(positive.max() > 1e3 * positive.min())) return Eigensystem(p);
  deviations.replace(0, 1);
  Eigensystem system(p / (deviations * deviations.t()));
  if (system.values.min() < -1e-8 * system.values.max()) return Eigensystem(p);
  arma::mat root = system.with_values(arma::sqrt(arma::clamp(system.values, 0, arma::datum::inf)));
  root.each_row() %= arma::sqrt(arma::abs(p.diag())).t();

  const auto n = static_cast<arma::blas_int>(p.n_rows);
  const arma::blas_int work_size = std::max(6, 2 * n);
  arma::vec work(static_cast<arma::uword>(work_size));
  arma::blas_int status = 0;
  dgesvj_("G", "N", "V", &n, &n, root.memptr(), &n, system.values.memptr(), &n,
          system.vectors.memptr(), &n, work.memptr(), &work_size, &status, 1, 1, 1);
  if (status < 0) throw Divergence("a covariance overflowed");
  system.values = arma::reverse(arma::square(work(0) * system.values));
  system.vectors = arma::fliplr(system.vectors);
  return system;
}

arma::mat Eigensystem::with_values(const arma::vec& replacements) const {
  return (vectors.each_row() % replacements.t()) * vectors.t();
}

arma::mat semidefinite_cholesky(const arma::mat& p) {
  if (!p.is_finite()) throw Divergence("a covariance overflowed");
  // A pivot below this share of its variance is rounding, which a division would amplify.
  constexpr double least_pivot = 1e-14;
  arma::mat lower(arma::size(p), arma::fill::zeros);
  for (arma::uword j = 0; j < p.n_rows; ++j) {
    const arma::span below(j, p.n_rows - 1);
    arma::vec column = p(below, j);
    for (arma::uword k = 0; k < j; ++k) column -= lower(j, k) * lower(below, k);
    if (column(0) > least_pivot * p(j, j)) lower(below, j) = column / std::sqrt(column(0));
  }
  // With nearly dependent rows, rounding can spoil the factor of a valid matrix. The factor then
  // comes from a QR decomposition of the symmetric root, which stays accurate.
  const arma::vec lost = arma::abs(arma::sum(arma::square(lower), 1) - p.diag());
  if (arma::all(lost <= 1e-12 * arma::abs(p.diag()))) return lower;
  arma::mat q;
  arma::qr(q, lower, symmetric_root(p));
  lower.each_col() %= arma::sign(lower.diag() + std::numeric_limits<double>::min());
  return lower.t();
}

arma::mat symmetric_root(const arma::mat& p) {
  const Eigensystem system = Eigensystem::of_covariance(p);
  if (system.values.min() < -1e-8 * system.values.max()) {
    throw Divergence(
        "the covariance is no longer positive; try a larger beta or kappa, or model noise");
  }
  return system.with_values(arma::sqrt(arma::clamp(system.values, 0, arma::datum::inf)));
}

arma::mat leading_root(const arma::mat& p, std::size_t rank) {
  const Eigensystem system = Eigensystem::of_covariance(p);
  arma::mat root = system.vectors.tail_cols(rank);
  root.each_row() %= arma::sqrt(arma::clamp(system.values.tail(rank), 0, arma::datum::inf)).t();
  fix_signs(root);
  return arma::fliplr(root);
}

// The root times the eigenvectors of root' root needs no division, so tiny eigenvalues do no harm.
arma::mat leading_columns(const arma::mat& root, std::size_t rank) {
  // Among the eigenvectors that are dropped, rounding would also hide a variable with small units.
  if (rank == root.n_rows && root.n_cols > rank) return leading_columns(square_root_of(root), rank);
  arma::mat columns = root * arma::fliplr(Eigensystem(root.t() * root).vectors.tail_cols(rank));
  fix_signs(columns);
  return columns;
}

arma::mat square_root_of(const arma::mat& root) {
  arma::mat orthogonal;
  arma::mat triangle;
  if (!root.is_finite() || !arma::qr_econ(orthogonal, triangle, root.t())) {
    throw Divergence("a covariance overflowed");
  }
  return triangle.t();
}

// A weighted sum sets each sign. The weights are uneven, so a mode's symmetry cannot make it 0.
void fix_signs(arma::mat& columns) {
  const arma::rowvec sums =
      arma::sqrt(arma::regspace<arma::rowvec>(1, static_cast<double>(columns.n_rows))) * columns;
  for (arma::uword j = 0; j < columns.n_cols; ++j) {
    if (sums(j) < 0) columns.col(j) *= -1;
  }
}

double gaussian_log_density(std::size_t dimension, double log_determinant, double quadratic_form) {
  const double normalization = static_cast<double>(dimension) * std::log(2 * std::numbers::pi);
  return -(normalization + log_determinant + quadratic_form) / 2;
}

}  // namespace dasim
