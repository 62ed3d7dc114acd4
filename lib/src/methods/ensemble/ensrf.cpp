#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/square_root_analysis.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

class Ensrf final : public EnsembleFilter {
 public:
  Ensrf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem), analysis_(settings, problem) {}

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    analysis_.apply(state, predicted.deviations, state.degrees_of_freedom(),
                    observations.values - predicted.mean, observations.network->error,
                    observations.network);
  }

  SquareRootAnalysis analysis_;
};

}  // namespace

MethodEntry ensrf_method() {
  return {
      .name = "ensrf",
      .summary =
          "Square-root filter, all observations at once, with tapered covariances (Whitaker and "
          "Hamill 2002)",
      .options = EnsembleFilter::options() + taper_options(),
      .make = construct_method<Ensrf>,
      .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
