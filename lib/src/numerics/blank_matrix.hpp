#pragma once

#include <armadillo>

#include "core/memory.hpp"

namespace dasim {

/// Room for a matrix that may be as large as an ensemble, and that the caller fills.
inline arma::mat blank_matrix(std::size_t rows, std::size_t columns) {
  arma::mat matrix(rows, columns, arma::fill::none);
  prefer_huge_pages(matrix.memptr(), matrix.n_elem * sizeof(double));
  return matrix;
}

}  // namespace dasim
