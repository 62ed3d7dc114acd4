#pragma once

#include <armadillo>
#include <span>

namespace dasim {

/// The elements, column after column, for kernels that know nothing of Armadillo.
inline std::span<double> span_of(arma::mat& matrix) { return {matrix.memptr(), matrix.n_elem}; }

inline std::span<const double> span_of(const arma::mat& matrix) {
  return {matrix.memptr(), matrix.n_elem};
}

}  // namespace dasim
