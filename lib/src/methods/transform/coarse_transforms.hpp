#pragma once

#include <map>
#include <span>

#include "dasim/options.hpp"
#include "methods/state_part.hpp"

namespace dasim {

Option transform_stride_option();

/// Local transforms that are computed at every k-th point of each direction, and at the last, and
/// interpolated to the others (Yang et al. 2009). It serves one thread, which should go row by row.
class CoarseTransforms {
 public:
  /// Gives the weights of these points, as one block.
  using Weigh = std::function<void(std::span<const std::size_t> points, BlockWeights& weights)>;

  /// The points form a line or a rectangle of that shape. The update must be linear in the state.
  CoarseTransforms(const std::vector<std::size_t>& shape, std::size_t stride, std::size_t members,
                   PartUpdate update, Weigh weigh);

  /// `points` says which those of the part are. Returns whether an observation reaches each.
  std::vector<bool> apply(StatePart& part, std::span<const std::size_t> points);

  /// The most numbers that are kept at a time.
  static double numbers_kept(const std::vector<std::size_t>& shape, std::size_t stride,
                             std::size_t members);

 private:
  [[nodiscard]] std::size_t index_of(std::size_t node, std::size_t size) const {
    return std::min(node * stride_, size - 1);
  }
  /// Deviations x become x T, and the mean gains x w. This is [T - I, w], or empty if out of reach.
  const arma::mat& at_node(std::size_t row, std::size_t node);

  std::size_t height_;
  std::size_t width_;
  std::size_t stride_;
  std::size_t members_;
  PartUpdate update_;
  Weigh weigh_;
  std::map<std::pair<std::size_t, std::size_t>, arma::mat> known_;
};

}  // namespace dasim
