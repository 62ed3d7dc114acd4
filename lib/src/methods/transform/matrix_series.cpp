#include "methods/transform/matrix_series.hpp"

#include <cmath>
#include <vector>

#include "methods/transform/chebyshev.hpp"
#include "methods/transform/symmetric_kernel.hpp"
#include "numerics/block_weights.hpp"

namespace dasim {
namespace {

// Regroups the series so that entry (i, j) is the coefficient of T_i T_j(T_k). Since 2 T_i T_jk =
// T_jk+i + T_jk-i, each product also changes a lower term, which is corrected for.
arma::mat grouped_coefficients(std::vector<double> series, std::size_t k) {
  arma::mat groups(k, (series.size() + k - 1) / k, arma::fill::zeros);
  for (std::size_t m = series.size(); m-- > 0;) {
    const bool mixed = m > k && m % k != 0;
    groups[m] = mixed ? 2 * series[m] : series[m];
    if (mixed) series[m - (2 * (m % k))] -= series[m];
  }
  return groups;
}

// result = factor a b' + shift, for a symmetric result. BLAS wins once the factors outgrow the
// cache.
void multiply(double factor, const arma::mat& a, const arma::mat& b, const arma::mat& shift,
              arma::mat& result) {
  constexpr std::size_t most_numbers = 8192;
  if (a.n_rows < block_size || a.n_elem > most_numbers) {
    result = factor * a * b.t() + shift;
  } else {
    symmetric_product(
        {a.n_rows, a.n_cols, factor, a.memptr(), b.memptr(), shift.memptr(), result.memptr()});
  }
}

}  // namespace

// The scheme of Paterson and Stockmeyer (1973), in Chebyshev polynomials: k^2 terms take 2 k
// products.
arma::mat inverse_root_by_series(const arma::mat& s) {
  const arma::uword n = s.n_cols;
  const arma::mat rows = s.t();
  arma::mat shift(n, n, arma::fill::zeros);
  arma::mat c(n, n, arma::fill::none);
  multiply(1, rows, rows, shift, c);
  constexpr double largest_bound = 16;
  const double bound = std::sqrt(arma::dot(c, c));
  if (std::isnan(bound) || bound > largest_bound) return {};
  const ChebyshevSeries& series = *chebyshev_series(bound);
  const auto k = static_cast<std::size_t>(std::ceil(std::sqrt(series.inverse_root.size())));

  arma::mat powers(n * n, k + 1, arma::fill::none);
  const auto square = [n](arma::mat& columns, std::size_t j) {
    return arma::mat(columns.colptr(j), n, n, false, true);
  };
  square(powers, 0).eye();
  square(powers, 1) = (2 / series.bound) * c - square(powers, 0);
  for (std::size_t i = 2; i <= k; ++i) {
    arma::mat power = square(powers, i);
    shift = -square(powers, i - 2);
    multiply(2, square(powers, 1), square(powers, i - 1), shift, power);
  }
  // Clenshaw's recurrence in T_k.
  arma::mat terms = arma::mat(powers.memptr(), n * n, k, false, true) *
                    grouped_coefficients(series.inverse_root, k);
  for (std::size_t j = terms.n_cols - 1; j-- > 0;) {
    arma::mat term = square(terms, j);
    if (j + 2 < terms.n_cols) {
      shift = term - square(terms, j + 2);
    } else {
      shift = term;
    }
    multiply(j > 0 ? 2 : 1, square(powers, k), square(terms, j + 1), shift, term);
  }
  return {terms.memptr(), n, n};
}

}  // namespace dasim
