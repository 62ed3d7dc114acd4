#include "numerics/sample.hpp"

#include <cmath>

#include "numerics/kernels/rows.hpp"
#include "numerics/spans.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

// Applies the reflection that swaps the first axis with the direction of the ones.
arma::mat reflect_first_axis_to_ones(const arma::mat& columns) {
  arma::vec normal(columns.n_rows);
  normal.fill(1 / std::sqrt(static_cast<double>(columns.n_rows)));
  normal(0) -= 1;
  return columns - normal * (2 / arma::dot(normal, normal) * (normal.t() * columns));
}

}  // namespace

Sample::Sample(arma::mat members)
    : mean(members.n_rows, arma::fill::none), deviations(std::move(members)) {
  find_row_means(span_of(deviations), span_of(mean));
  shift_rows(span_of(deviations), -1, span_of(mean));
}

arma::vec Sample::variance() const {
  arma::vec variances(deviations.n_rows, arma::fill::none);
  find_row_variances(span_of(deviations), {}, degrees_of_freedom(), span_of(variances));
  return variances;
}

arma::mat Sample::to_members() && {
  shift_rows(span_of(deviations), 1, span_of(mean));
  return std::move(deviations);
}

void Sample::inflate(double factor) {
  if (factor == 1) return;
  share_work(deviations.n_elem, grain_for(1), [&](std::size_t first, std::size_t end) {
    arma::vec(deviations.memptr() + first, end - first, false, true) *= factor;
  });
}

void row_moments(const arma::mat& members, arma::vec& mean, arma::vec& variance) {
  mean.set_size(members.n_rows);
  variance.set_size(members.n_rows);
  find_row_means(span_of(members), span_of(mean));
  find_row_variances(span_of(members), span_of(mean), static_cast<double>(members.n_cols) - 1,
                     span_of(variance));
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

// Q from a QR decomposition of a normal matrix. With the signs that make R's diagonal positive, Q
// is uniform (Mezzadri 2007), and the same whichever LAPACK computes it.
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

// By QR, the deviations are R' Q'. A rotation makes Q a uniform frame, so draw that frame directly.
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
