#pragma once

#include <armadillo>

#include "dasim/options.hpp"

namespace dasim {

/// The scaled unscented transform (Julier 2002) in L dimensions. Its points are the centre, and the
/// centre plus and minus reach() times each column of a root of the covariance.
class UnscentedTransform {
 public:
  /// The mean of transformed points, and their covariance as columns diag(weights) columns'.
  struct Moments {
    arma::vec mean;
    arma::mat columns;
    arma::rowvec weights;

    [[nodiscard]] arma::mat covariance_with(const Moments& other) const {
      return (columns.each_row() % weights) * other.columns.t();
    }
  };

  /// Refuses settings that leave no points in that many dimensions.
  UnscentedTransform(const Settings& settings, std::size_t dimension);
  static Options options();

  [[nodiscard]] UnscentedTransform in_dimension(std::size_t dimension) const;
  /// sqrt(L + lambda), where lambda = alpha^2 (L + kappa) - L.
  [[nodiscard]] double reach() const;
  /// The centre, then the points on the plus side, then those on the minus side.
  [[nodiscard]] arma::mat points(const arma::vec& centre, const arma::mat& root) const;

  /// The image of the centre must come first. Other images that equal it may be left out.
  [[nodiscard]] Moments moments(const arma::mat& images) const;

  /// Whether the weights give a positive semidefinite covariance, whatever the images are.
  [[nodiscard]] bool keeps_positive() const;
  /// Needs keeps_positive(). The mean of the 2 L + 1 images, and a root of their covariance with
  /// one column for each of the 2 L outer images.
  void rooted_moments(const arma::mat& images, arma::vec& mean, arma::mat& root) const;

 private:
  [[nodiscard]] double outer_weight() const { return 1 / (2 * reach() * reach()); }
  [[nodiscard]] double centre_excess() const { return beta_ - (alpha_ * alpha_); }

  double alpha_;
  double beta_;
  double kappa_;
  double dimension_;
};

}  // namespace dasim
