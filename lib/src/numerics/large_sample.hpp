#pragma once

#include <armadillo>

// Statistics of samples too large to copy, one member per column. The sums run in a fixed order, so
// the number of threads changes no bit.
namespace dasim {

arma::mat sample_covariance(const arma::mat& members, const arma::vec& mean, std::size_t threads);

/// The leading eigenvectors of the covariance times the roots of their eigenvalues, found with each
/// variable in units of its scale. Solves no eigenproblem larger than `largest_direct`; beyond
/// that, subspace iteration takes over. Columns past the sample's rank are zero.
arma::mat sample_modes(const arma::mat& members, const arma::vec& mean, const arma::vec& scales,
                       std::size_t rank, std::size_t threads, std::size_t largest_direct = 1500);

}  // namespace dasim
