#include "methods/ensemble/local_analysis.hpp"

#include "numerics/kernels/local_transform.hpp"
#include "numerics/spans.hpp"
#include "observations/localization.hpp"

namespace dasim {
namespace {

void analyze_variable(Sample& state, std::size_t i, const ScaledObservations& scaled,
                      const BlockWeights& weights) {
  const DenseLinks links(weights, i / block_size);
  const arma::vec taper = links.weights.row(i % block_size).t();
  shared_local_analysis(state, arma::uvec{i}, scaled, links.indices(arma::find(taper)),
                        arma::nonzeros(taper));
}

}  // namespace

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

void local_square_root_analysis(Sample& state, const ScaledObservations& scaled,
                                const BlockWeights& weights) {
  arma::mat rows = scaled.s.t();
  rows.resize(padded_members(state.size()), rows.n_cols);
  const std::vector<std::size_t> declined =
      apply_local_transform({state.size(), span_of(state.mean), span_of(state.deviations),
                             span_of(rows), span_of(scaled.d), &weights});
  for (const std::size_t i : declined) analyze_variable(state, i, scaled, weights);
}

}  // namespace dasim
