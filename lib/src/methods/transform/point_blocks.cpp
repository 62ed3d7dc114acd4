#include "methods/transform/point_blocks.hpp"

#include <string_view>
#include <unordered_map>

#include "methods/transform/local_analysis.hpp"

namespace dasim {

PointBlocks::PointBlocks(const Model& model, std::size_t points_per_block) {
  const arma::mat& coordinates = model.geometry()->coordinates;
  std::unordered_map<std::string_view, std::size_t> block_at;
  for (const Field& field : model.fields()) {
    bool open = false;
    for (std::size_t i = field.first; i < field.first + field.size; ++i) {
      const std::string_view point(reinterpret_cast<const char*>(coordinates.colptr(i)),
                                   coordinates.n_rows * sizeof(double));
      if (!block_at.contains(point)) {
        if (!open) blocks_.emplace_back();
        block_at[point] = blocks_.size() - 1;
        blocks_.back().points.push_back(i);
        open = blocks_.back().points.size() < points_per_block;
      }
      blocks_[block_at[point]].variables.push_back(i);
    }
  }
}

void PointBlocks::weigh(const Localizer& localizer) {
  const BlockWeights reach = localizer.state_weights();
  const TaperSpace sites = localizer.site_space();
  for (Block& block : blocks_) {
    std::vector<arma::uword> near;
    for (const arma::uword point : block.points) {
      for (const BlockWeights::Link link : reach.row(point / block_size)) {
        near.push_back(link.index);
      }
    }
    const arma::uvec candidates = arma::unique(arma::uvec(near));
    const TaperSpace points = localizer.state_space(block.points);
    arma::vec weights(candidates.n_elem);
    for (arma::uword k = 0; k < candidates.n_elem; ++k) {
      for (arma::uword j = 0; j < points.coordinates.n_cols; ++j) {
        weights(k) += points.distance(j, sites, candidates(k));
      }
      weights(k) =
          localizer.taper().weight(weights(k) / static_cast<double>(points.coordinates.n_cols));
    }
    block.observations = candidates(arma::find(weights));
    block.weights = arma::nonzeros(weights);
  }
}

void PointBlocks::analyze(Sample& state, const ScaledObservations& scaled) const {
  for (const Block& block : blocks_) {
    shared_local_analysis(state, block.variables, scaled, block.observations, block.weights);
  }
}

}  // namespace dasim
