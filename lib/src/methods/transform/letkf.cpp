#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/registry.hpp"
#include "methods/transform/global_transform.hpp"
#include "methods/transform/local_analysis.hpp"
#include "methods/transform/point_blocks.hpp"

namespace dasim {
namespace {

// Hunt et al. (2007).
class Letkf final : public EnsembleFilter {
 public:
  Letkf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem),
        localizer_(settings, problem),
        model_(&problem.dynamics->model()),
        block_(localizer_.active() ? settings.count("block") : 1) {
    localizer_.require_uncorrelated_errors(settings, problem);
  }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    if (!localizer_.active()) {
      transform_analysis(state, {predicted, observations});
      return;
    }
    if (localizer_.turn_to(observations.network)) weigh(state.size());
    if (blocks_) {
      blocks_->analyze(state, {predicted, observations});
    } else {
      local_square_root_analysis(
          state, predicted.deviations, observations.values - predicted.mean,
          1 / arma::sqrt(state.degrees_of_freedom() * observations.network->error.variances()),
          weights_);
    }
  }

  // Variables at one point get the same analysis with or without PointBlocks. PointBlocks shares
  // one decomposition among them, which pays only if they are about as many as the members.
  void weigh(std::size_t members) {
    if (!blocks_ && (block_ > 1 || model_->fields().size() >= members)) {
      blocks_.emplace(*model_, block_);
    }
    if (blocks_) {
      blocks_->weigh(localizer_);
    } else {
      weights_ = localizer_.state_weights();
    }
  }

  Localizer localizer_;
  const Model* model_;
  std::size_t block_;
  std::optional<PointBlocks> blocks_;
  BlockWeights weights_;
};

}  // namespace

MethodEntry letkf_method() {
  const Option block = {.key = "block",
                        .type = Type::integer,
                        .help = "consecutive points that share one analysis",
                        .fallback = 1,
                        .range = at_least(1),
                        .needs = "localization"};
  return {.name = "letkf",
          .summary = "Local ensemble transform filter, one analysis per point (Hunt et al. 2007)",
          .options = EnsembleFilter::options() + taper_options() + Options{block},
          .make = construct_method<Letkf>,
          .traits = {.ensemble = true, .localizes = true}};
}

}  // namespace dasim
