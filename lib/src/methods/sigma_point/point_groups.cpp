#include "methods/sigma_point/point_groups.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "numerics/symmetric.hpp"

namespace dasim {

PointGroups::PointGroups(const Model& model) {
  const std::size_t n = model.size();
  arma::uvec order(n);
  std::iota(order.begin(), order.end(), 0);
  const Geometry* geometry = model.geometry();
  if (geometry != nullptr && geometry->coordinates.has_nan()) return;
  const auto before = [&](arma::uword a, arma::uword b) {
    if (geometry == nullptr) return false;
    const arma::mat& x = geometry->coordinates;
    return std::ranges::lexicographical_compare(std::span(x.colptr(a), x.n_rows),
                                                std::span(x.colptr(b), x.n_rows));
  };
  if (!std::ranges::is_sorted(order, before)) std::ranges::stable_sort(order, before);

  std::size_t size = 1;
  while (size < n && !before(order(0), order(size))) ++size;
  for (std::size_t i = 1; i < n; ++i) {
    if (before(order(i - 1), order(i)) != (i % size == 0)) return;
  }
  if (n % size != 0) return;
  size_ = size;
  variables_ = arma::reshape(order, size, n / size);
}

arma::mat PointGroups::band_of(const Covariance& covariance) const {
  arma::mat band(variables_.n_elem, size_, arma::fill::zeros);
  const arma::mat dense = covariance.is_diagonal() ? arma::mat() : covariance.dense();
  for (arma::uword point = 0; point < variables_.n_cols; ++point) {
    for (arma::uword k = 0; k < size_; ++k) {
      const arma::uword variable = variables_(k, point);
      band(variable, k) = covariance.variances()(variable);
      if (dense.is_empty()) continue;
      for (const arma::uword other : variables_.col(point)) band(other, k) = dense(other, variable);
    }
  }
  return band;
}

arma::mat PointGroups::band_of_root(const arma::mat& d) const {
  if (size_ == 1) return arma::sum(arma::square(d), 1);
  arma::mat band(d.n_rows, size_);
  for (arma::uword k = 0; k < size_; ++k) {
    const arma::mat partner = d.rows(variables_.row(k));
    for (arma::uword i = 0; i < size_; ++i) {
      band(variables_.row(i), arma::uvec{k}) = arma::sum(d.rows(variables_.row(i)) % partner, 1);
    }
  }
  return band;
}

arma::vec PointGroups::diagonal_of(const arma::mat& band) const {
  arma::vec diagonal(band.n_rows);
  for (arma::uword i = 0; i < variables_.n_elem; ++i) {
    diagonal(variables_(i)) = band(variables_(i), i % size_);
  }
  return diagonal;
}

arma::mat PointGroups::cholesky_of(const arma::mat& band) const {
  if (size_ == 1) return arma::sqrt(band);
  arma::mat factors(arma::size(band));
  for (arma::uword point = 0; point < variables_.n_cols; ++point) {
    factors.rows(variables_.col(point)) = semidefinite_cholesky(band.rows(variables_.col(point)));
  }
  return factors;
}

}  // namespace dasim
