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

void local_square_root_analysis(Sample& state, const arma::mat& predicted, arma::vec innovation,
                                arma::vec scales, const BlockWeights& weights) {
  const std::size_t members = state.size();
  arma::mat rows = blank_matrix(padded_members(members), predicted.n_rows);
  innovation %= scales;
  arma::vec& squares = scales;  // Reuses the memory: each scale is read before it is replaced.
  share_work(rows.n_cols, grain_for(4 * members), [&](std::size_t first, std::size_t end) {
    for (std::size_t k = first; k < end; ++k) {
      double* row = rows.colptr(k);
      for (std::size_t j = 0; j < members; ++j) row[j] = scales[k] * predicted.at(k, j);
      std::fill(row + members, row + rows.n_rows, 0.0);
      squares[k] = std::transform_reduce(row, row + members, row, 0.0);
    }
  });
  apply_local_transform({members, span_of(state.mean), span_of(state.deviations), span_of(rows),
                         span_of(squares), span_of(innovation), &weights});
}

}  // namespace dasim
