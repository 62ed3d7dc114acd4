#pragma once

#include <cstdint>
#include <span>

#include "numerics/block_weights.hpp"
#include "space/taper.hpp"

namespace dasim {

/// A block of points and some sites, in the coordinates of a TaperSpace.
struct TaperProblem {
  std::span<const double> periods;  ///< One for each axis.
  double sphere_radius;
  std::span<const WeightPattern> points;  ///< For each axis, the coordinate of each point.
  std::size_t count;                      ///< Of the points. Further lanes get the weight 0.
  const double* sites;                    ///< Site after site.
  /// Each site's taper is tapers[kinds[site]]. Its `vertical_stretch` acts on these coordinates.
  std::span<const Taper> tapers;
  std::span<const std::uint32_t> kinds;
};

struct SiteWeights {
  std::uint32_t site;
  WeightPattern weights;
};

/// Taper::weight of TaperSpace::distance, between each candidate and the points. Only those that
/// reach a point are written to `found`, which must have room for all. Returns their number.
std::size_t weigh_sites(const TaperProblem& problem, std::span<const std::uint32_t> candidates,
                        SiteWeights* found);

}  // namespace dasim
