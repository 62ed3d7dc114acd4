#include "methods/quadrature/square_roots.hpp"

#include <numbers>

#include "dasim/error.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

arma::mat pseudo_inverse(const arma::mat& matrix, double tolerance = 0) {
  arma::mat inverse;
  if (!matrix.is_finite() || !arma::pinv(inverse, matrix, tolerance)) {
    throw Divergence("the differences overflowed");
  }
  return inverse;
}

// a sqrt(I + c c').
arma::mat widened(const arma::mat& a, const arma::mat& c) {
  const Eigensystem system(c * c.t());
  return a * system.with_values(arma::sqrt(1 + arma::clamp(system.values, 0, arma::datum::inf)));
}

}  // namespace

arma::mat projected_root(const arma::mat& a, const arma::mat& b) {
  return widened(a, pseudo_inverse(a) * b / std::numbers::sqrt2);
}

// With xi = sqrt(2) b^+ a, (xi' xi)^-1 is c c' for c = xi^-1. A b that is only rounding counts as
// 0.
arma::mat literal_root(const arma::mat& a, const arma::mat& b) {
  return widened(
      a, pseudo_inverse(std::numbers::sqrt2 * pseudo_inverse(b, 1e-11 * arma::norm(a, "fro")) * a));
}

}  // namespace dasim
