#include "space/taper_kernel.hpp"

#include <hwy/contrib/math/math-inl.h>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// The squared chord, if the first three axes lie on a sphere, and the squares of the other axes.
struct SquaredGaps {
  Lanes chord;
  Lanes rest;
};

HWY_INLINE SquaredGaps squared_gaps(const TaperProblem& problem, std::size_t lane,
                                    const double* site, double stretch) {
  SquaredGaps sums{splat(0), splat(0)};
  const std::size_t axes = problem.periods.size();
  for (std::size_t axis = 0; axis < axes; ++axis) {
    Lanes gap = hn::Abs(load(&problem.points[axis][lane]) - splat(site[axis]));
    if (problem.periods[axis] > 0) {
      const Lanes period = splat(problem.periods[axis]);
      gap = hn::Abs(gap - (period * hn::Floor(gap / period)));
      gap = hn::Min(gap, hn::Abs(period - gap));
    }
    if (axis + 1 == axes) gap = gap * splat(stretch);
    Lanes& sum = problem.sphere_radius > 0 && axis < 3 ? sums.chord : sums.rest;
    sum = sum + hn::IfThenZeroElse(hn::IsNaN(gap), gap * gap);
  }
  return sums;
}

// Highway's arc sine is a polynomial, taken in all lanes at once.
HWY_INLINE Lanes distance_of(const SquaredGaps& gaps, double radius) {
  if (radius == 0) return hn::Sqrt(gaps.rest);
  const Lanes sine = hn::Min(splat(1), hn::Sqrt(gaps.chord) * splat(0.5 / radius));
  const Lanes arc = splat(2 * radius) * hn::Asin(LaneTag(), sine);
  return hn::AllTrue(LaneTag(), gaps.rest == splat(0)) ? arc : hn::Sqrt((arc * arc) + gaps.rest);
}

// The operations of Taper::weight, in the same order.
HWY_INLINE void store_weights(const Taper& taper, Lanes distance, double* weights) {
  if (taper.shape != Taper::Shape::gaspari_cohn) {
    store(distance, weights);
    for (std::size_t i = 0; i < lane_count; ++i) weights[i] = taper.weight(weights[i]);
    return;
  }
  const Lanes z = distance / splat(taper.length);
  const Lanes inner =
      splat(1) +
      (z * z * (splat(-5.0 / 3) + (z * (splat(5.0 / 8) + (z * (splat(0.5) - (z * splat(0.25))))))));
  const Lanes gap = (splat(2) - z) * (splat(2) - z);
  const Lanes outer = gap * gap * ((z * (z + splat(2))) - splat(0.5)) / (splat(12) * z);
  const Lanes value = hn::IfThenElse(z <= splat(1), inner, hn::IfThenElseZero(z < splat(2), outer));
  store(hn::IfThenElseZero(value > splat(taper.cutoff), value), weights);
}

std::size_t weigh_candidates(const TaperProblem& problem, std::span<const std::uint32_t> candidates,
                             SiteWeights* found) {
  std::size_t count = 0;
  const Taper* latest = nullptr;
  double squared_reach = 0;
  for (const std::uint32_t site : candidates) {
    const Taper& taper = problem.tapers[problem.kinds.empty() ? 0 : problem.kinds[site]];
    if (latest != &taper) squared_reach = 1.000001 * taper.reach() * taper.reach();
    latest = &taper;
    SiteWeights& entry = found[count];
    entry = {site, {}};
    bool near = false;
    for (std::size_t lane = 0; lane < problem.count; lane += lane_count) {
      const SquaredGaps gaps = squared_gaps(
          problem, lane, problem.sites + (site * problem.periods.size()), taper.vertical_stretch);
      if (hn::AllTrue(LaneTag(), gaps.chord + gaps.rest > splat(squared_reach))) continue;
      store_weights(taper, distance_of(gaps, problem.sphere_radius), &entry.weights[lane]);
      near = true;
    }
    if (!near) continue;
    for (std::size_t i = problem.count; i < block_size; ++i) entry.weights[i] = 0;
    Lanes sum = splat(0);
    for (std::size_t lane = 0; lane < block_size; lane += lane_count)
      sum = sum + load(&entry.weights[lane]);
    if (!hn::AllTrue(LaneTag(), sum == splat(0))) ++count;
  }
  return count;
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(weigh_candidates);

std::size_t weigh_sites(const TaperProblem& problem, std::span<const std::uint32_t> candidates,
                        SiteWeights* found) {
  return HWY_DYNAMIC_DISPATCH(weigh_candidates)(problem, candidates, found);
}

}  // namespace dasim
#endif
