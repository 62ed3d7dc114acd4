#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>

#include "numerics/block_weights.hpp"

namespace dasim {

/// One number for each variable of a block.
struct alignas(block_size * sizeof(double)) BlockSlot {
  std::array<double, block_size> values;
};

/// An ensemble laid out for serial updates: block after block, and within a block the deviations
/// of each member and then the mean, with the block's variables side by side.
class PackedEnsemble {
 public:
  /// The deviations lie member after member.
  PackedEnsemble(std::span<const double> mean, std::span<const double> deviations);
  void unpack(std::span<double> mean, std::span<double> deviations) const;

  /// Copies one variable's N deviations and then its mean.
  void read_row(std::size_t row, std::span<double> values) const;

  /// The blocks of an ensemble that an observation reaches.
  struct Reach {
    PackedEnsemble* ensemble;
    std::span<const BlockWeights::Link> links;
    const BlockWeights* weights;
  };

  /// For each variable x in reach, with taper weight w: x += w (x . regressor) change.
  /// The regressor has N entries; the change has N for the deviations and then one for the mean.
  static void regress(const std::array<Reach, 2>& reaches, std::span<const double> regressor,
                      std::span<const double> change);

  [[nodiscard]] BlockSlot* block(std::size_t number) const {
    return &slots_[number * (members_ + 1)];
  }

 private:
  std::size_t members_;
  std::unique_ptr<BlockSlot[]> slots_;  // NOLINT(*-c-arrays): a vector would first fill it.
};

/// Recorded regressions, and layers of variables at the same points.
struct Replay {
  std::span<double> mean;
  std::span<double> deviations;  ///< Member after member.
  std::size_t layers;
  const BlockWeights* weights;  ///< A row per block of points, linking sites.
  /// For each row of each site: a regressor and a change, as for PackedEnsemble::regress.
  std::span<const double> steps;
  std::size_t rows_per_site;
};

/// Takes each variable through the regressions that reach it, in their order.
void replay_regressions(const Replay& replay);

}  // namespace dasim
