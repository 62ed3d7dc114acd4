#include "numerics/kernels/regression.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/kernels/regression.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

void regress_blocks(BlockSlot* slots, std::span<const BlockWeights::Link> links,
                    const BlockWeights& weights, std::span<const double> regressor,
                    std::span<const double> change) {
  const std::size_t members = regressor.size();
  for (const BlockWeights::Link link : links) {
    BlockSlot* block = slots + (link.index * (members + 1));
    for (std::size_t lane = 0; lane < block_size; lane += lane_count) {
      // Two sums halve the chain of dependent additions.
      Lanes even = splat(0);
      Lanes odd = splat(0);
      std::size_t j = 0;
      for (; j + 1 < members; j += 2) {
        even = hn::MulAdd(load(&block[j].values[lane]), splat(regressor[j]), even);
        odd = hn::MulAdd(load(&block[j + 1].values[lane]), splat(regressor[j + 1]), odd);
      }
      if (j < members) even = hn::MulAdd(load(&block[j].values[lane]), splat(regressor[j]), even);
      const Lanes slope = (even + odd) * load(&weights.weights(link)[lane]);
      for (j = 0; j <= members; ++j) {
        double* x = &block[j].values[lane];
        store(hn::MulAdd(slope, splat(change[j]), load(x)), x);
      }
    }
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(regress_blocks);

PackedEnsemble::PackedEnsemble(std::span<const double> mean, std::span<const double> deviations)
    : members_(deviations.size() / mean.size()), slots_(blocks_for(mean.size()) * (members_ + 1)) {
  const std::size_t rows = mean.size();
  BlockSlot* slot = slots_.data();
  for (std::size_t first = 0; first < rows; first += block_size) {
    const std::size_t count = std::min(block_size, rows - first);
    for (std::size_t j = 0; j < members_; ++j) {
      std::copy_n(&deviations[(j * rows) + first], count, (slot++)->values.data());
    }
    std::copy_n(&mean[first], count, (slot++)->values.data());
  }
}

void PackedEnsemble::unpack(std::span<double> mean, std::span<double> deviations) const {
  const std::size_t rows = mean.size();
  const BlockSlot* slot = slots_.data();
  for (std::size_t first = 0; first < rows; first += block_size) {
    const std::size_t count = std::min(block_size, rows - first);
    for (std::size_t j = 0; j < members_; ++j) {
      std::copy_n((slot++)->values.data(), count, &deviations[(j * rows) + first]);
    }
    std::copy_n((slot++)->values.data(), count, &mean[first]);
  }
}

void PackedEnsemble::read_row(std::size_t row, std::span<double> values) const {
  const BlockSlot* block = &slots_[row / block_size * (members_ + 1)];
  for (std::size_t j = 0; j <= members_; ++j) values[j] = block[j].values[row % block_size];
}

void PackedEnsemble::regress(std::span<const BlockWeights::Link> links, const BlockWeights& weights,
                             std::span<const double> regressor, std::span<const double> change) {
  HWY_DYNAMIC_DISPATCH(regress_blocks)(slots_.data(), links, weights, regressor, change);
}

}  // namespace dasim
#endif
