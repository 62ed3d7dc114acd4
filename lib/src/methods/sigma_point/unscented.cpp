#include "methods/sigma_point/unscented.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dasim {

UnscentedTransform::UnscentedTransform(const Settings& settings, std::size_t dimension)
    : alpha_(settings.real("alpha")),
      beta_(settings.real("beta")),
      kappa_(settings.real("kappa")),
      dimension_(static_cast<double>(dimension)) {
  if (dimension_ + kappa_ <= 0) {
    settings.refuse("kappa",
                    fmt::format("must be above -{}, or the points have no spread", dimension));
  }
}

Options UnscentedTransform::options() {
  return {{.key = "alpha",
           .help = "in L dimensions the points lie alpha sqrt(L + kappa) standard deviations out",
           .fallback = 1.0,
           .range = above(0)},
          {.key = "beta",
           .help = "extra weight of the centre in covariances; 2 suits a normal prior",
           .fallback = 2.0},
          {.key = "kappa", .help = "see alpha", .fallback = 0.0}};
}

UnscentedTransform UnscentedTransform::in_dimension(std::size_t dimension) const {
  UnscentedTransform other = *this;
  other.dimension_ = static_cast<double>(dimension);
  return other;
}

double UnscentedTransform::reach() const { return alpha_ * std::sqrt(dimension_ + kappa_); }

arma::mat UnscentedTransform::points(const arma::vec& centre, const arma::mat& root) const {
  arma::mat points(centre.n_elem, 1 + (2 * root.n_cols), arma::fill::zeros);
  points.cols(1, root.n_cols) = reach() * root;
  points.tail_cols(root.n_cols) = -reach() * root;
  points.each_col() += centre;
  return points;
}

// With offsets d_i from the centre's image and their weighted sum s, the usual weighted moments are
//   mean = centre + s,   covariance = w sum d_i d_i' + (beta - alpha^2) s s'.
// In this form a small alpha brings no huge weights that must cancel.
UnscentedTransform::Moments UnscentedTransform::moments(const arma::mat& images) const {
  Moments result{images.col(0), images.each_col() - images.col(0),
                 arma::rowvec(images.n_cols, arma::fill::value(outer_weight()))};
  const arma::vec shift = outer_weight() * arma::sum(result.columns, 1);
  result.mean += shift;
  result.columns.col(0) = shift;
  result.weights(0) = centre_excess();
  return result;
}

bool UnscentedTransform::keeps_positive() const {
  return beta_ + (alpha_ * alpha_ * kappa_ / dimension_) >= 0;
}

// The columns sqrt(w) (d_i + g s) are a root if W g^2 + 2 g = beta - alpha^2, where W = 2 L w.
void UnscentedTransform::rooted_moments(const arma::mat& images, arma::vec& mean,
                                        arma::mat& root) const {
  const double total = 2 * dimension_ * outer_weight();
  const double g = centre_excess() / (1 + std::sqrt(std::max(0.0, 1 + (total * centre_excess()))));
  root = images.tail_cols(images.n_cols - 1);
  root.each_col() -= images.col(0);
  mean = outer_weight() * arma::sum(root, 1);
  root.each_col() += g * mean;
  root *= std::sqrt(outer_weight());
  mean += images.col(0);
}

}  // namespace dasim
