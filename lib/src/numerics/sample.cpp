#include "numerics/sample.hpp"

#include <cmath>

namespace dasim {
namespace {

// Summed relative to the first member, which is exact where all members are equal.
arma::vec row_means(const arma::mat& members) {
  const arma::vec first = members.col(0);
  arma::vec sum(members.n_rows, arma::fill::zeros);
  for (arma::uword j = 1; j < members.n_cols; ++j) sum += members.unsafe_col(j) - first;
  return first + sum / static_cast<double>(members.n_cols);
}

// Applies the reflection that swaps the first axis with the direction of the ones.
arma::mat reflect_first_axis_to_ones(const arma::mat& columns) {
  arma::vec normal(columns.n_rows);
  normal.fill(1 / std::sqrt(static_cast<double>(columns.n_rows)));
  normal(0) -= 1;
  return columns - normal * (2 / arma::dot(normal, normal) * (normal.t() * columns));
}

}  // namespace

Sample::Sample(arma::mat members) : mean(row_means(members)), deviations(std::move(members)) {
  deviations.each_col() -= mean;
}

arma::vec Sample::variance() const {
  arma::vec sum(deviations.n_rows, arma::fill::zeros);
  for (arma::uword j = 0; j < size(); ++j) sum += arma::square(deviations.unsafe_col(j));
  return sum / degrees_of_freedom();
}

arma::mat Sample::to_members() && {
  deviations.each_col() += mean;
  return std::move(deviations);
}

void row_moments(const arma::mat& members, arma::vec& mean, arma::vec& variance) {
  mean = row_means(members);
  variance.zeros(members.n_rows);
  for (arma::uword j = 0; j < members.n_cols; ++j) {
    variance += arma::square(members.unsafe_col(j) - mean);
  }
  variance /= static_cast<double>(members.n_cols) - 1;
}

arma::vec row_skewness(const arma::mat& members, const arma::vec& mean) {
  arma::vec squares(members.n_rows, arma::fill::zeros);
  arma::vec cubes(members.n_rows, arma::fill::zeros);
  for (arma::uword j = 0; j < members.n_cols; ++j) {
    for (arma::uword i = 0; i < members.n_rows; ++i) {
      const double deviation = members.at(i, j) - mean[i];
      squares[i] += deviation * deviation;
      cubes[i] += deviation * deviation * deviation;
    }
  }
  squares.replace(0, 1);
  return std::sqrt(members.n_cols) * cubes / (squares % arma::sqrt(squares));
}

// With these signs Q is uniform (Mezzadri 2007), and the same whichever LAPACK computes it.
arma::mat random_orthonormal(std::size_t rows, std::size_t columns, Random& random) {
  arma::mat q;
  arma::mat r;
  arma::qr_econ(q, r, random.normal(rows, columns));
  q.each_row() %= arma::sign(r.diag()).t();
  return q;
}

arma::mat random_centred_frame(std::size_t members, std::size_t columns, Random& random) {
  arma::mat frame(members, columns, arma::fill::zeros);
  frame.tail_rows(members - 1) = random_orthonormal(members - 1, columns, random);
  return reflect_first_axis_to_ones(frame);
}

arma::mat random_mean_preserving_rotation(std::size_t members, Random& random) {
  arma::mat inner(members, members, arma::fill::eye);
  inner.submat(1, 1, members - 1, members - 1) =
      random_orthonormal(members - 1, members - 1, random);
  return reflect_first_axis_to_ones(reflect_first_axis_to_ones(inner).t());
}

// The deviations are R' Q', and a uniform rotation turns the frame Q into a uniform one.
void rotate_at_random(arma::mat& deviations, Random& random) {
  arma::mat q;
  arma::mat r;
  if (deviations.n_cols < 8 * deviations.n_rows || !arma::qr_econ(q, r, deviations.t())) {
    deviations *= random_mean_preserving_rotation(deviations.n_cols, random);
    return;
  }
  for (arma::uword i = 0; i < r.n_rows; ++i) r.row(i) *= std::copysign(1.0, r(i, i));
  deviations = r.t() * random_centred_frame(deviations.n_cols, r.n_rows, random).t();
}

}  // namespace dasim
