#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

class Denkf final : public EnsembleFilter {
 public:
  using EnsembleFilter::EnsembleFilter;

 private:
  // Deviations get half the gain: A - K Y / 2, where K Y = A V diag(lambda / (1 + lambda)) V'.
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    const EnsembleSpace space(predicted, observations);
    space.apply(state, 1 - space.lambda() / (1 + space.lambda()) / 2);
  }
};

}  // namespace

MethodEntry denkf_method() {
  return {.name = "denkf",
          .summary = "Deterministic ensemble Kalman filter (Sakov and Oke 2008)",
          .options = EnsembleFilter::options(),
          .make = construct_method<Denkf>,
          .traits = {.ensemble = true, .deterministic = true}};
}

}  // namespace dasim
