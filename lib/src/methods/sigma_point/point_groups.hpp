#pragma once

#include <armadillo>

#include "dasim/covariance.hpp"
#include "dasim/model.hpp"

namespace dasim {

/// The variables of a model, grouped by the point at which they lie, L to a point. A model without
/// a geometry is a single point.
///
/// The groups' L x L covariances are stored side by side as n x L "bands": row i holds the
/// covariances of variable i with the variables of its point.
class PointGroups {
 public:
  explicit PointGroups(const Model& model);

  /// L, or 0 if the points have different numbers of variables.
  [[nodiscard]] std::size_t size() const { return size_; }

  [[nodiscard]] arma::mat band_of(const Covariance& covariance) const;
  /// The band of D D'.
  [[nodiscard]] arma::mat band_of_root(const arma::mat& d) const;
  [[nodiscard]] arma::vec diagonal_of(const arma::mat& band) const;
  /// Each point's Cholesky factor, in the same layout.
  [[nodiscard]] arma::mat cholesky_of(const arma::mat& band) const;

  /// Negates column k of a point's block where sign(the point's variable k, k, point) is negative.
  template <typename Sign>
  void flip(arma::mat& band, const Sign& sign) const {
    for (arma::uword point = 0; point < variables_.n_cols; ++point) {
      for (arma::uword k = 0; k < size_; ++k) {
        if (sign(variables_(k, point), k, point) >= 0) continue;
        for (arma::uword i = 0; i < size_; ++i) band(variables_(i, point), k) *= -1;
      }
    }
  }

 private:
  std::size_t size_ = 0;
  arma::umat variables_;  // One column per point.
};

}  // namespace dasim
