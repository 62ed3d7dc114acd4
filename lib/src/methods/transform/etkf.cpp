#include "methods/transform/etkf.hpp"

#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/registry.hpp"
#include "methods/transform/global_transform.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
// Hunt et al. (2007), section 2.3. X holds the members' deviations from their mean. S holds the
// predicted deviations and d the innovation, both in units of the observation errors.
//
//   P = (I + S'S)^-1          the analysis covariance in the space of the members
//   mean += X P S' d
//   X = X P^(1/2)             with the symmetric root
void plain_transform_analysis(Sample& state, const ScaledObservations& scaled) {
  const auto& [s, d] = scaled;
  const arma::mat p = arma::inv_sympd(arma::eye(s.n_cols, s.n_cols) + s.t() * s);
  state.mean += state.deviations * p * s.t() * d;
  state.deviations *= symmetric_root(p);
}

namespace {

class Etkf final : public EnsembleFilter {
 public:
  using EnsembleFilter::EnsembleFilter;

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    transform_analysis(state, {predicted, observations});
  }
};

}  // namespace

MethodEntry etkf_method() {
  return {.name = "etkf",
          .summary = "Ensemble transform filter with the symmetric root (Hunt et al. 2007)",
          .options = EnsembleFilter::options(),
          .make = construct_method<Etkf>,
          .traits = {.ensemble = true, .deterministic = true}};
}

}  // namespace dasim
