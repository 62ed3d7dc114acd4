#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/serial.hpp"
#include "methods/localizer.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

// Correlated errors become independent ones of variance 1 under R^(-1/2).
SerialObservations independent(const Sample& predicted, const Observations& observations) {
  const Covariance& error = observations.network->error;
  if (error.is_diagonal()) return {predicted, observations.values, error.variances()};
  Sample whitened;
  whitened.mean = error.whiten(predicted.mean);
  whitened.deviations = error.whiten(predicted.deviations);
  return {std::move(whitened), error.whiten(observations.values), arma::ones(error.size())};
}

class Eakf final : public EnsembleFilter {
 public:
  Eakf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem), localizer_(settings, problem) {
    localizer_.require_uncorrelated_errors(settings, problem);
  }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    if (localizer_.active() && localizer_.turn_to(observations.network)) {
      const std::size_t count = observations.values.n_elem;
      reach_ = {localizer_.state_weights().transposed(count),
                localizer_.observation_weights().transposed(count)};
    }
    serial_adjustment(state, independent(predicted, observations),
                      localizer_.active() ? &reach_ : nullptr);
  }

  Localizer localizer_;
  SerialReach reach_;
};

}  // namespace

MethodEntry eakf_method() {
  return {"eakf", "Serial ensemble adjustment filter, one observation at a time (Anderson 2003)",
          EnsembleFilter::options() + taper_options(), construct_method<Eakf>};
}

}  // namespace dasim
