#pragma once

#include <cstdint>
#include <span>

#include "numerics/block_weights.hpp"
#include "space/taper.hpp"

namespace dasim {

/// Sites, in the coordinates of a TaperSpace.
struct TaperSites {
  std::span<const double> periods;  ///< One for each axis.
  double sphere_radius;
  const double* coordinates;  ///< Site after site.
  /// Each site's taper is tapers[kinds[site]]. Its `vertical_stretch` acts on these coordinates.
  std::span<const Taper> tapers;
  std::span<const std::uint32_t> kinds;
};

/// A number for each point of a block.
struct SiteNumbers {
  std::uint32_t site;
  WeightPattern numbers;
};

// Together, these two give Taper::weight of TaperSpace::distance. Each writes only the sites that
// may reach a point, in ascending order, and returns their number. There must be room for all.

/// The squared distances from a block of `count` points, which has a pattern for each axis. Leaves
/// the candidates in disorder.
std::size_t measure_sites(const TaperSites& sites, std::span<const WeightPattern> points,
                          std::size_t count, std::span<std::uint32_t> candidates,
                          SiteNumbers* squares);
/// The weights, times the factors. If the points were measured without the last axis, `heights` are
/// their coordinates along it; otherwise these are NaN.
std::size_t weigh_sites(const TaperSites& sites, std::span<const SiteNumbers> squares,
                        const WeightPattern& heights, const WeightPattern& factors,
                        SiteNumbers* weights);

}  // namespace dasim
