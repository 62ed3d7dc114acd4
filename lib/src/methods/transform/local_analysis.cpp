#include "methods/transform/local_analysis.hpp"

#include <algorithm>
#include <numeric>

#include "methods/transform/local_kernel.hpp"
#include "numerics/blank_matrix.hpp"
#include "numerics/spans.hpp"
#include "parallel/threads.hpp"

namespace dasim {

void shared_local_analysis(Sample& state, const arma::uvec& variables,
                           const ScaledObservations& scaled, const arma::uvec& observations,
                           const arma::vec& weights) {
  if (observations.is_empty()) return;
  const arma::vec roots = arma::sqrt(weights);
  arma::mat s = scaled.s.rows(observations);
  s.each_col() %= roots;

  Sample local;
  local.mean = state.mean(variables);
  local.deviations = state.deviations.rows(variables);
  EnsembleSpace({std::move(s), roots % scaled.d(observations)}).apply_square_root(local);
  state.mean(variables) = local.mean;
  state.deviations.rows(variables) = local.deviations;
}

LocalAnalysis::LocalAnalysis(const arma::mat& predicted, arma::vec innovation, arma::vec scales)
    : rows_(blank_matrix(padded_members(predicted.n_cols), predicted.n_rows)),
      squares_(std::move(scales)),
      innovation_(std::move(innovation)) {
  const std::size_t members = predicted.n_cols;
  innovation_ %= squares_;
  // Each scale is read before its sum of squares replaces it.
  share_work(rows_.n_cols, grain_for(4 * members), [&](std::size_t first, std::size_t end) {
    for (std::size_t k = first; k < end; ++k) {
      double* row = rows_.colptr(k);
      for (std::size_t j = 0; j < members; ++j) row[j] = squares_[k] * predicted.at(k, j);
      std::fill(row + members, row + rows_.n_rows, 0.0);
      squares_[k] = std::transform_reduce(row, row + members, row, 0.0);
    }
  });
}

void LocalAnalysis::apply(Sample& state, const BlockWeights& weights, std::size_t layers) const {
  apply_local_transform({state.size(), span_of(state.mean), span_of(state.deviations),
                         span_of(rows_), span_of(squares_), span_of(innovation_), &weights,
                         layers});
}

}  // namespace dasim
