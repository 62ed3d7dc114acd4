#include "methods/ensemble/local_analysis.hpp"

#include "numerics/kernels/local_transform.hpp"
#include "numerics/spans.hpp"
#include "observations/localization.hpp"

namespace dasim {
namespace {

// The plain form, for one variable: an ETKF whose inverse error variances carry the taper.
void analyze_variable(Sample& state, std::size_t i, const ScaledObservations& scaled,
                      const BlockWeights& weights) {
  const DenseLinks links(weights, i / block_size);
  const arma::vec taper = links.weights.row(i % block_size).t();
  const arma::uvec reaching = arma::find(taper);
  if (reaching.is_empty()) return;
  const arma::uvec near = links.indices(reaching);
  const arma::vec roots = arma::sqrt(taper(reaching));
  arma::mat s = scaled.s.rows(near);
  s.each_col() %= roots;

  Sample variable;
  variable.mean = state.mean.row(i);
  variable.deviations = state.deviations.row(i);
  EnsembleSpace({std::move(s), roots % scaled.d(near)}).apply_square_root(variable);
  state.mean.row(i) = variable.mean;
  state.deviations.row(i) = variable.deviations;
}

}  // namespace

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
