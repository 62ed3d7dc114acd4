#include <numeric>

#include "core/no_value.hpp"
#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/registry.hpp"
#include "methods/transform/coarse_transforms.hpp"
#include "methods/transform/global_transform.hpp"
#include "methods/transform/local_analysis.hpp"
#include "methods/transform/point_blocks.hpp"
#include "numerics/spans.hpp"
#include "space/model_grids.hpp"
#include "space/site_index.hpp"

namespace dasim {
namespace {

// How many times the state repeats its first points, as it does if its fields share a grid.
std::size_t layers_of(const Model& model) {
  const arma::mat& places = model.geometry()->coordinates;
  const std::size_t points = model.fields().front().size;
  const std::span<const double> all = span_of(places);
  const std::size_t shift = points * places.n_rows;
  const bool repeats = places.n_cols % points == 0 &&
                       same_numbers(all.subspan(shift), all.first(all.size() - shift), 0);
  return repeats ? places.n_cols / points : 1;
}

// Hunt et al. (2007).
class Letkf final : public EnsembleFilter {
 public:
  Letkf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem),
        localizer_(settings, problem),
        model_(&problem.dynamics->model()),
        block_(localizer_.active() ? settings.count("block") : 1),
        layers_(localizer_.active() ? layers_of(*model_) : 1),
        stride_(settings.has("transform_stride") ? settings.count("transform_stride") : 1) {
    localizer_.require_uncorrelated_errors(settings, problem);
    if (stride_ == 1) return;
    const Grid grid = grid_of_field(model_->fields().front(), model_->geometry());
    shape_ = grid.shape;
    const bool scattered = shape_.size() == 1 && model_->geometry()->periods.n_elem > 1;
    if (block_ > 1 || scattered || shape_.size() > 2 || layers_ * grid.size() != model_->size()) {
      settings.refuse("transform_stride",
                      "needs fields that share one line or rectangle of points, and no 'block'");
    }
  }

  [[nodiscard]] bool works_in_parts() const override { return block_ == 1; }

  PartUpdate plan_update(const Sample& predicted, const Observations& observations,
                         const Cycle& cycle, const ObservedSites& sites) override {
    if (!localizer_.active()) {
      return EnsembleFilter::plan_update(predicted, observations, cycle, sites);
    }
    const auto analysis = std::make_shared<LocalAnalysis>(
        predicted.deviations, observations.values - predicted.mean,
        1 / arma::sqrt(predicted.degrees_of_freedom() * observations.network->error.variances()));
    return [analysis](StatePart& part) { analysis->apply(part.state, *part.weights, part.layers); };
  }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) override {
    if (!localizer_.active()) {
      transform_analysis(state, {predicted, observations});
      return;
    }
    if (localizer_.turn_to(observations.network)) weigh();
    if (blocks_) {
      blocks_->analyze(state, {predicted, observations});
      return;
    }
    StatePart whole{std::move(state), layers_, &weights_};
    const PartUpdate local = plan_update(predicted, observations, cycle, {});
    if (sites_) {
      interpolate_transforms(whole, local, *sites_);
    } else {
      local(whole);
    }
    state = std::move(whole.state);
  }

  void weigh() {
    if (stride_ > 1) {
      sites_.emplace(localizer_.site_space(), localizer_.taper());
    } else if (block_ > 1) {
      if (!blocks_) blocks_.emplace(*model_, block_);
      blocks_->weigh(localizer_);
    } else {
      weights_ = localizer_.state_weights(model_->size() / layers_);
    }
  }

  void interpolate_transforms(StatePart& whole, const PartUpdate& local,
                              const SiteIndex& sites) const {
    const auto weigh_nodes = [&](std::span<const std::size_t> nodes, BlockWeights& weights) {
      const arma::uvec variables(std::vector<arma::uword>(nodes.begin(), nodes.end()));
      add_row(sites.reaching(localizer_.state_space(variables), 0, nodes.size()), weights);
    };
    std::vector<std::size_t> points(whole.points());
    std::iota(points.begin(), points.end(), 0);
    CoarseTransforms(shape_, stride_, whole.state.size(), local, weigh_nodes).apply(whole, points);
  }

  Localizer localizer_;
  const Model* model_;
  std::size_t block_;
  std::size_t layers_;
  std::size_t stride_;
  std::vector<std::size_t> shape_;
  std::optional<SiteIndex> sites_;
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
          .options = EnsembleFilter::options() + taper_options() +
                     Options{block, transform_stride_option()},
          .make = construct_method<Letkf>,
          .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
