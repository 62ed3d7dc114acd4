#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/registry.hpp"

namespace dasim {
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
  return {"etkf", "Ensemble transform filter with the symmetric root (Hunt et al. 2007)",
          EnsembleFilter::options(), construct_method<Etkf>};
}

}  // namespace dasim
