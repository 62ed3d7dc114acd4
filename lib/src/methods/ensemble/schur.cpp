#include "methods/ensemble/schur.hpp"

#include <algorithm>
#include <vector>

namespace dasim {
namespace {

// Enough rows at a time for BLAS to run at speed, and few enough to have most neighbours in common.
constexpr std::size_t blocks_per_band = 16;

// Calls visit(rows, columns, entries) for the nonzero part of each band of rows of rho o (A B').
template <typename Visitor>
void for_each_band(const BlockWeights& rho, const arma::mat& a, const arma::mat& b,
                   const Visitor& visit) {
  arma::uvec column_of(b.n_rows);
  std::vector<arma::uword> near;
  for (std::size_t first = 0; first < rho.rows(); first += blocks_per_band) {
    const std::size_t end = std::min(first + blocks_per_band, rho.rows());
    near.clear();
    for (std::size_t block = first; block < end; ++block) {
      for (const BlockWeights::Link link : rho.row(block)) {
        const arma::uword column = column_of[link.index];
        if (column < near.size() && near[column] == link.index) continue;
        column_of[link.index] = near.size();
        near.push_back(link.index);
      }
    }
    if (near.empty()) continue;
    arma::mat weights((end - first) * block_size, near.size(), arma::fill::zeros);
    for (std::size_t block = first; block < end; ++block) {
      for (const BlockWeights::Link link : rho.row(block)) {
        std::ranges::copy(rho.weights(link),
                          &weights.at((block - first) * block_size, column_of[link.index]));
      }
    }
    const arma::span rows(first * block_size,
                          std::min<std::size_t>(end * block_size, a.n_rows) - 1);
    const arma::uvec columns(near);
    arma::mat entries = a.rows(rows) * b.rows(columns).t();
    entries %= weights.head_rows(entries.n_rows);
    visit(rows, columns, entries);
  }
}

}  // namespace

arma::mat tapered_product(const BlockWeights& rho, const arma::mat& a, const arma::mat& b,
                          const arma::mat& columns) {
  arma::mat product(a.n_rows, columns.n_cols, arma::fill::zeros);
  for_each_band(rho, a, b,
                [&](const arma::span& rows, const arma::uvec& near, const arma::mat& entries) {
                  product.rows(rows) = entries * columns.rows(near);
                });
  return product;
}

arma::mat tapered_gram(const BlockWeights& rho, const arma::mat& b) {
  arma::mat gram(b.n_rows, b.n_rows, arma::fill::zeros);
  for_each_band(rho, b, b,
                [&](const arma::span& rows, const arma::uvec& near, const arma::mat& entries) {
                  gram(arma::regspace<arma::uvec>(rows.a, rows.b), near) = entries;
                });
  return gram;
}

}  // namespace dasim
