#include "methods/serial/regression_kernel.hpp"

#include <algorithm>

#include "core/memory.hpp"

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

constexpr std::size_t vectors_per_block = block_size / lane_count;

struct Target {
  BlockSlot* slots;
  const double* weights;
};

// Several blocks at once share each loaded factor, and their independent sums overlap in the CPU.
template <std::size_t Blocks>
HWY_INLINE void regress_together(const Target* targets, std::span<const double> regressor,
                                 std::span<const double> change) {
  constexpr std::size_t count = Blocks * vectors_per_block;
  std::array<double*, count> x{};
  std::array<Lanes, count> slopes;
  for (std::size_t v = 0; v < count; ++v) {
    x[v] = &targets[v / vectors_per_block].slots->values[v % vectors_per_block * lane_count];
    slopes[v] = splat(0);
  }
  for (std::size_t j = 0; j < regressor.size(); ++j) {
    const Lanes factor = splat(regressor[j]);
    for (std::size_t v = 0; v < count; ++v) {
      slopes[v] = hn::MulAdd(load(x[v] + (j * block_size)), factor, slopes[v]);
    }
  }
  for (std::size_t v = 0; v < count; ++v) {
    slopes[v] = slopes[v] *
                load(targets[v / vectors_per_block].weights + (v % vectors_per_block * lane_count));
  }
  for (std::size_t j = 0; j < change.size(); ++j) {
    const Lanes factor = splat(change[j]);
    for (std::size_t v = 0; v < count; ++v) {
      double* entry = x[v] + (j * block_size);
      store(hn::MulAdd(slopes[v], factor, load(entry)), entry);
    }
  }
}

template <std::size_t Most>
HWY_INLINE void regress_some(const Target* targets, std::size_t count,
                             std::span<const double> regressor, std::span<const double> change) {
  if (count == Most) {
    regress_together<Most>(targets, regressor, change);
  } else if constexpr (Most > 1) {
    regress_some<Most - 1>(targets, count, regressor, change);
  }
}

void regress_blocks(const std::array<PackedEnsemble::Reach, 2>& reaches,
                    std::span<const double> regressor, std::span<const double> change) {
  constexpr std::size_t most = std::max<std::size_t>(1, 8 / vectors_per_block);
  std::array<Target, most> targets{};
  std::size_t count = 0;
  for (const PackedEnsemble::Reach& reach : reaches) {
    for (const BlockWeights::Link link : reach.links) {
      targets[count++] = {reach.ensemble->block(link.index), reach.weights->weights(link).data()};
      if (count < most) continue;
      regress_together<most>(targets.data(), regressor, change);
      count = 0;
    }
  }
  regress_some<most>(targets.data(), count, regressor, change);
}

// Several layers at once share each loaded factor. Their entries alternate in x.
template <std::size_t Count>
HWY_INLINE void regress_layers(const double* regressor, std::size_t members, Lanes weights,
                               Lanes* HWY_RESTRICT x) {
  std::array<Lanes, Count> even;
  std::array<Lanes, Count> odd;
  for (std::size_t k = 0; k < Count; ++k) {
    even[k] = members % 2 == 1 ? x[k] * splat(regressor[0]) : splat(0);
    odd[k] = splat(0);
  }
  for (std::size_t j = members % 2; j < members; j += 2) {
    for (std::size_t k = 0; k < Count; ++k) {
      even[k] = hn::MulAdd(x[(j * Count) + k], splat(regressor[j]), even[k]);
      odd[k] = hn::MulAdd(x[((j + 1) * Count) + k], splat(regressor[j + 1]), odd[k]);
    }
  }
  for (std::size_t k = 0; k < Count; ++k) even[k] = weights * (even[k] + odd[k]);
  for (std::size_t j = 0; j <= members; ++j) {
    const Lanes change = splat(regressor[members + j]);
    for (std::size_t k = 0; k < Count; ++k) {
      x[(j * Count) + k] = hn::MulAdd(even[k], change, x[(j * Count) + k]);
    }
  }
}

template <std::size_t Count>
void replay_layers(const Replay& replay, std::size_t layer, std::size_t first,
                   Lanes* HWY_RESTRICT x) {
  const std::size_t rows = replay.mean.size();
  const std::size_t members = replay.deviations.size() / rows;
  const std::size_t points = rows / replay.layers;
  const auto entry = [&](std::size_t j, std::size_t k) {
    const std::size_t row = ((layer + k) * points) + first;
    return j < members ? &replay.deviations[(j * rows) + row] : &replay.mean[row];
  };
  for (std::size_t i = 0; i < (members + 1) * Count; ++i) {
    x[i] = load_first(entry(i / Count, i % Count), points - first);
  }
  for (const BlockWeights::Link link : replay.weights->row(first / block_size)) {
    const Lanes weights = load(&replay.weights->weights(link)[first % block_size]);
    if (hn::AllTrue(LaneTag(), weights == splat(0))) continue;
    for (std::size_t step = 0; step < replay.rows_per_site; ++step) {
      const std::size_t row = (link.index * replay.rows_per_site) + step;
      regress_layers<Count>(&replay.steps[row * ((2 * members) + 1)], members, weights, x);
    }
  }
  for (std::size_t i = 0; i < (members + 1) * Count; ++i) {
    store_first(x[i], points - first, entry(i / Count, i % Count));
  }
}

void replay_points(const Replay& replay) {
  constexpr std::size_t together = 4;
  LaneBuffer x(together * ((replay.deviations.size() / replay.mean.size()) + 1));
  for (std::size_t first = 0; first < replay.mean.size() / replay.layers; first += lane_count) {
    std::size_t layer = 0;
    for (; layer + together <= replay.layers; layer += together) {
      replay_layers<together>(replay, layer, first, x.data());
    }
    for (; layer < replay.layers; ++layer) replay_layers<1>(replay, layer, first, x.data());
  }
}

// The last block is filled up with zeros.
void pack_blocks(std::span<const double> mean, std::span<const double> deviations,
                 BlockSlot* slot) {
  const std::size_t rows = mean.size();
  const auto pack = [&](const double* from, std::size_t count) HWY_ATTR {
    for (std::size_t i = 0; i < block_size; i += lane_count) {
      store(i < count ? load_first(from + i, count - i) : splat(0), &slot->values[i]);
    }
    ++slot;
  };
  for (std::size_t first = 0; first < rows; first += block_size) {
    for (std::size_t at = first; at < deviations.size(); at += rows) {
      pack(&deviations[at], rows - first);
    }
    pack(&mean[first], rows - first);
  }
}

void unpack_blocks(const BlockSlot* slot, std::span<double> mean, std::span<double> deviations) {
  const std::size_t rows = mean.size();
  const auto unpack = [&](double* to, std::size_t count) HWY_ATTR {
    for (std::size_t i = 0; i < std::min(block_size, count); i += lane_count) {
      store_first(load(&slot->values[i]), count - i, to + i);
    }
    ++slot;
  };
  for (std::size_t first = 0; first < rows; first += block_size) {
    for (std::size_t at = first; at < deviations.size(); at += rows) {
      unpack(&deviations[at], rows - first);
    }
    unpack(&mean[first], rows - first);
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(regress_blocks);
HWY_EXPORT(pack_blocks);
HWY_EXPORT(unpack_blocks);
HWY_EXPORT(replay_points);

void replay_regressions(const Replay& replay) { HWY_DYNAMIC_DISPATCH(replay_points)(replay); }

PackedEnsemble::PackedEnsemble(std::span<const double> mean, std::span<const double> deviations)
    : members_(deviations.size() / mean.size()),
      slots_(new BlockSlot[blocks_for(mean.size()) * (members_ + 1)]) {
  prefer_huge_pages(slots_.get(), deviations.size_bytes());
  HWY_DYNAMIC_DISPATCH(pack_blocks)(mean, deviations, slots_.get());
}

void PackedEnsemble::unpack(std::span<double> mean, std::span<double> deviations) const {
  HWY_DYNAMIC_DISPATCH(unpack_blocks)(slots_.get(), mean, deviations);
}

void PackedEnsemble::read_row(std::size_t row, std::span<double> values) const {
  const BlockSlot* slots = block(row / block_size);
  for (std::size_t j = 0; j <= members_; ++j) values[j] = slots[j].values[row % block_size];
}

void PackedEnsemble::regress(const std::array<Reach, 2>& reaches, std::span<const double> regressor,
                             std::span<const double> change) {
  HWY_DYNAMIC_DISPATCH(regress_blocks)(reaches, regressor, change);
}

}  // namespace dasim
#endif
