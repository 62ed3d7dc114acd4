#include "numerics/gram_spectrum.hpp"

#include "dasim/error.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

GramSpectrum::GramSpectrum(const arma::mat& s) {
  // Forming S'S is faster for a tall S, but leaves an error of about |S|^2 epsilon in every
  // eigenvalue. Above this |S|^2, the error would matter beside the 1 in I + S'S.
  constexpr double largest_safe_square = 1e4;
  if (s.n_rows >= s.n_cols && arma::dot(s, s) <= largest_safe_square) {
    Eigensystem system(s.t() * s);
    values = arma::clamp(system.values, 0, arma::datum::inf);
    vectors = std::move(system.vectors);
    images = s * vectors;
    return;
  }
  if (!s.is_finite() || !arma::svd_econ(images, values, vectors, s, "both", "std")) {
    throw Divergence("the predicted observations overflowed");
  }
  images.each_row() %= values.t();
  values = arma::square(values);
}

}  // namespace dasim
