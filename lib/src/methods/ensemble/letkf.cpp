#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/local_analysis.hpp"
#include "methods/localizer.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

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
    local_square_root_analysis(state, scaled, weights_);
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
