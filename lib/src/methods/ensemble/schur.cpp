#include "methods/ensemble/schur.hpp"

#include <algorithm>

#include "observations/localization.hpp"

namespace dasim {
namespace {

// Calls visit(rows, columns, entries) for the nonzero part of each block row of rho o (A B').
template <typename Visitor>
void for_each_block_row(const BlockWeights& rho, const arma::mat& a, const arma::mat& b,
                        const Visitor& visit) {
  for (std::size_t block = 0; block < rho.rows(); ++block) {
    const DenseLinks links(rho, block);
    if (links.indices.is_empty()) continue;
    const std::size_t first = block * block_size;
    const std::size_t count = std::min<std::size_t>(block_size, a.n_rows - first);
    const auto rows = arma::regspace<arma::uvec>(first, first + count - 1);
    visit(rows, links.indices,
          links.weights.head_rows(count) % (a.rows(rows) * b.rows(links.indices).t()));
  }
}

}  // namespace

arma::mat tapered_product(const BlockWeights& rho, const arma::mat& a, const arma::mat& b,
                          const arma::mat& columns) {
  arma::mat product(a.n_rows, columns.n_cols, arma::fill::zeros);
  for_each_block_row(rho, a, b,
                     [&](const arma::uvec& rows, const arma::uvec& near, const arma::mat& entries) {
                       product.rows(rows) = entries * columns.rows(near);
                     });
  return product;
}

arma::mat tapered_gram(const BlockWeights& rho, const arma::mat& b) {
  arma::mat gram(b.n_rows, b.n_rows, arma::fill::zeros);
  for_each_block_row(rho, b, b,
                     [&](const arma::uvec& rows, const arma::uvec& near, const arma::mat& entries) {
                       gram(rows, near) = entries;
                     });
  return gram;
}

}  // namespace dasim
