#include "methods/transform/global_transform.hpp"

#include "methods/transform/matrix_series.hpp"

namespace dasim {

// With many observations, a series gives T = (I + S'S)^(-1/2) faster than a decomposition does.
void transform_analysis(Sample& state, const ScaledObservations& scaled) {
  arma::mat transform;
  if (2 * scaled.s.n_rows >= state.size()) transform = inverse_root_by_series(scaled.s);
  if (transform.is_empty()) {
    EnsembleSpace(scaled).apply_square_root(state);
    return;
  }
  state.deviations *= transform;
  state.mean += state.deviations * (transform * (scaled.s.t() * scaled.d));
}

}  // namespace dasim
