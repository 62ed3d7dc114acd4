#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/localizer.hpp"
#include "methods/registry.hpp"
#include "numerics/kernels/local_transform.hpp"
#include "numerics/spans.hpp"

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

// Hunt et al. (2007).
class Letkf final : public EnsembleFilter {
 public:
  Letkf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem), localizer_(settings, problem) {
    localizer_.require_uncorrelated_errors(settings, problem);
  }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    const ScaledObservations scaled(predicted, observations);
    if (!localizer_.active()) {
      EnsembleSpace(scaled).apply_square_root(state);
      return;
    }
    if (localizer_.turn_to(observations.network)) weights_ = localizer_.state_weights();
    arma::mat rows = scaled.s.t();
    rows.resize(padded_members(state.size()), rows.n_cols);
    const std::vector<std::size_t> declined =
        apply_local_transform({state.size(), span_of(state.mean), span_of(state.deviations),
                               span_of(rows), span_of(scaled.d), &weights_});
    for (const std::size_t i : declined) analyze_variable(state, i, scaled, weights_);
  }

  Localizer localizer_;
  BlockWeights weights_;
};

}  // namespace

MethodEntry letkf_method() {
  return {"letkf", "Local ensemble transform filter, one analysis per variable (Hunt et al. 2007)",
          EnsembleFilter::options() + taper_options(), construct_method<Letkf>};
}

}  // namespace dasim
