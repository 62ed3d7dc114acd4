#pragma once

#include <cstddef>
#include <span>

#include "numerics/block_weights.hpp"

namespace dasim {

/// The kernel works on this many members at a time.
inline constexpr std::size_t panel_height = 4;

constexpr std::size_t padded_members(std::size_t members) {
  return (members + panel_height - 1) / panel_height * panel_height;
}

/// The local analyses of n variables, with N members and p observations.
struct LocalTransform {
  std::size_t members;
  std::span<double> mean;        ///< n.
  std::span<double> deviations;  ///< n x N, member after member.
  /// S, observation after observation, each filled up with zeros to padded_members(N).
  std::span<const double> scaled_deviations;
  std::span<const double> squares;            ///< The sum of squares of each row of S.
  std::span<const double> scaled_innovation;  ///< d, with p entries.
  const BlockWeights* weights;                ///< One row per block of points.
  /// The variables are so many layers, one after the other, that all lie at the same points.
  std::size_t layers = 1;
};

/// For each variable, with deviations x, taper weights W and A = I + S'WS, adds x' A^-1 S'W d to
/// the mean and replaces x by A^(-1/2) x. Throws Divergence if S is not finite.
void apply_local_transform(const LocalTransform& problem);

}  // namespace dasim
