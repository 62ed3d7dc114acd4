#include "methods/transform/coarse_transforms.hpp"

#include <algorithm>

namespace dasim {

CoarseTransforms::CoarseTransforms(const std::vector<std::size_t>& shape, std::size_t stride,
                                   std::size_t members, PartUpdate update, Weigh weigh)
    : height_(shape.size() == 2 ? shape[0] : 1),
      width_(shape.empty() ? 1 : shape.back()),
      stride_(stride),
      members_(members),
      update_(std::move(update)),
      weigh_(std::move(weigh)) {}

double CoarseTransforms::numbers_kept(const std::vector<std::size_t>& shape, std::size_t stride,
                                      std::size_t members) {
  const std::size_t nodes = (3 * block_size) + (shape.size() == 2 ? 2 * shape[1] / stride : 0);
  return static_cast<double>(nodes) * static_cast<double>(members * (members + 1));
}

// A block of nodes is analyzed at once. Its layers are the rows of the identity, which become those
// of the transforms.
const arma::mat& CoarseTransforms::at_node(std::size_t row, std::size_t node) {
  if (const auto found = known_.find({row, node}); found != known_.end()) return found->second;
  const std::size_t first = node / block_size * block_size;
  std::vector<std::size_t> points;
  for (std::size_t k = first; k < first + block_size && k * stride_ < width_ - 1 + stride_; ++k) {
    points.push_back((index_of(row, height_) * width_) + index_of(k, width_));
  }
  BlockWeights weights;
  weigh_(points, weights);
  StatePart unit{{}, members_, &weights};
  unit.state.mean.zeros(members_ * points.size());
  unit.state.deviations = arma::repelem(arma::eye(members_, members_), points.size(), 1);
  update_(unit);
  for (std::size_t k = 0; k < points.size(); ++k) {
    arma::mat& transform = known_[{row, first + k}];
    if (std::ranges::none_of(weights.row(0), [&](BlockWeights::Link link) {
          return weights.weights(link)[k] > 0;
        })) {
      continue;
    }
    const arma::uvec rows = k + (points.size() * arma::regspace<arma::uvec>(0, members_ - 1));
    transform = arma::join_rows(unit.state.deviations.rows(rows), unit.state.mean(rows));
    transform.diag() -= 1;
  }
  return known_.at({row, node});
}

std::vector<bool> CoarseTransforms::apply(StatePart& part, std::span<const std::size_t> points) {
  const auto split = [&](std::size_t index, std::size_t size) {
    const std::size_t node = index / stride_;
    const std::size_t gap = index_of(node + 1, size) - index_of(node, size);
    return std::pair(node, gap == 0 ? 0
                                    : static_cast<double>(index - index_of(node, size)) /
                                          static_cast<double>(gap));
  };
  std::vector<bool> reached(points.size());
  arma::mat change(members_, members_ + 1);
  arma::mat own(part.layers, members_);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [row, down] = split(points[i] / width_, height_);
    const auto [node, along] = split(points[i] % width_, width_);
    known_.erase(known_.begin(),
                 known_.lower_bound({row, height_ == 1 ? node / block_size * block_size : 0}));
    change.zeros();
    for (std::size_t k = 0; k < 4; ++k) {
      const double weight = (k < 2 ? 1 - down : down) * (k % 2 == 0 ? 1 - along : along);
      if (weight == 0 || at_node(row + (k / 2), node + (k % 2)).is_empty()) continue;
      change += weight * at_node(row + (k / 2), node + (k % 2));
      reached[i] = true;
    }
    if (!reached[i]) continue;
    const arma::uvec rows = i + (part.points() * arma::regspace<arma::uvec>(0, part.layers - 1));
    own = part.state.deviations.rows(rows);
    const arma::mat increments = own * change;
    part.state.deviations.rows(rows) = own + increments.head_cols(members_);
    part.state.mean(rows) += increments.col(members_);
  }
  return reached;
}

Option transform_stride_option() {
  return {
      .key = "transform_stride",
      .type = Type::integer,
      .help =
          "compute transforms only at every so many points in each direction, and interpolate them",
      .range = between(1, 1e6),
      .needs = "localization"};
}

}  // namespace dasim
