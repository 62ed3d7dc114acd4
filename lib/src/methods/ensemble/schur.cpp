#include "methods/ensemble/schur.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "parallel/threads.hpp"

namespace dasim {
namespace {

// Enough rows at a time for BLAS to run at speed, and few enough to have most neighbours in common.
constexpr std::size_t blocks_per_band = 8;

// The nonzero part of rho o (A B'), a band of rows at a time.
class Bands {
 public:
  Bands(const BlockWeights& rho, const arma::mat& a, const arma::mat& b_rows)
      : rho_(&rho),
        a_(&a),
        b_rows_(&b_rows),
        last_seen_(b_rows.n_cols, arma::fill::value(rho.rows())) {}

  // For each band of the blocks from `first` up to `last`, calls visit(rows, columns, entries,
  // whether the columns differ from the previous band's).
  template <typename Visitor>
  void for_each(std::size_t first, std::size_t last, const Visitor& visit) {
    for (; first < last; first += blocks_per_band) {
      const std::size_t end = std::min(first + blocks_per_band, last);
      const bool moved = find_columns(first, end);
      if (near_.is_empty()) continue;
      if (moved) near_rows_ = b_rows_->cols(near_);
      const arma::span rows(first * block_size,
                            std::min<std::size_t>(end * block_size, a_->n_rows) - 1);
      entries_ = a_->rows(rows) * near_rows_;
      for (std::size_t block = first; block < end; ++block) {
        taper(rho_->row(block), (block - first) * block_size);
      }
      visit(rows, near_, entries_, moved);
    }
  }

 private:
  bool find_columns(std::size_t first, std::size_t end) {
    found_.clear();
    for (std::size_t block = first; block < end; ++block) {
      for (const BlockWeights::Link link : rho_->row(block)) {
        if (std::exchange(last_seen_[link.index], first) != first) found_.push_back(link.index);
      }
    }
    std::ranges::sort(found_);
    if (std::ranges::equal(found_, near_)) return false;
    near_ = found_;
    return true;
  }

  // The links and the columns both ascend, so one pass matches them.
  void taper(std::span<const BlockWeights::Link> links, std::size_t row) {
    static constexpr WeightPattern none{};
    const std::size_t count = std::min<std::size_t>(block_size, entries_.n_rows - row);
    auto link = links.begin();
    for (arma::uword j = 0; j < near_.n_elem; ++j) {
      const bool linked = link != links.end() && link->index == near_[j];
      const WeightPattern weights = linked ? rho_->weights(*link++) : none;
      double* entries = entries_.colptr(j) + row;
      for (std::size_t i = 0; i < count; ++i) entries[i] *= weights[i];
    }
  }

  const BlockWeights* rho_;
  const arma::mat* a_;
  const arma::mat* b_rows_;  // B transposed, so that each row of B is contiguous.
  arma::uvec last_seen_;
  std::vector<arma::uword> found_;
  arma::uvec near_;
  arma::mat near_rows_;
  arma::mat entries_;
};

}  // namespace

arma::mat tapered_product(const BlockWeights& rho, const arma::mat& a, const arma::mat& b,
                          const arma::mat& columns) {
  arma::mat product(a.n_rows, columns.n_cols, arma::fill::zeros);
  const arma::mat b_rows = b.t();
  share_work(rho.rows(), blocks_per_band * grain_for(b.n_elem),
             [&](std::size_t first, std::size_t last) {
               arma::mat factors;
               Bands(rho, a, b_rows)
                   .for_each(first, last,
                             [&](const arma::span& rows, const arma::uvec& near,
                                 const arma::mat& entries, bool moved) {
                               if (moved) factors = columns.rows(near);
                               product.rows(rows) = entries * factors;
                             });
             });
  return product;
}

arma::mat tapered_gram(const BlockWeights& rho, const arma::mat& b) {
  arma::mat gram(b.n_rows, b.n_rows, arma::fill::zeros);
  const arma::mat b_rows = b.t();
  share_work(
      rho.rows(), blocks_per_band * grain_for(b.n_elem), [&](std::size_t first, std::size_t last) {
        Bands(rho, b, b_rows)
            .for_each(first, last,
                      [&](const arma::span& rows, const arma::uvec& near, const arma::mat& entries,
                          bool /*moved*/) {
                        for (arma::uword j = 0; j < near.n_elem; ++j) {
                          std::copy_n(entries.colptr(j), entries.n_rows, &gram.at(rows.a, near[j]));
                        }
                      });
      });
  return gram;
}

}  // namespace dasim
