#include "space/taper_kernel.hpp"

#include <hwy/contrib/math/math-inl.h>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

HWY_INLINE const Taper& taper_of(const TaperSites& sites, std::uint32_t site) {
  return sites.tapers[sites.kinds.empty() ? 0 : sites.kinds[site]];
}

// No site reaches further than the root of this.
HWY_INLINE Lanes squared_limit(const TaperSites& sites) {
  double reach = 0;
  for (const Taper& taper : sites.tapers) reach = std::max(reach, taper.reach());
  return splat(1.000001 * reach * reach);
}

HWY_INLINE Lanes known_square(Lanes gap) { return hn::IfThenZeroElse(hn::IsNaN(gap), gap * gap); }

// The squared chord, if the first three axes lie on a sphere, and the squares of the other axes.
struct SquaredGaps {
  Lanes chord;
  Lanes rest;
};

template <bool OnSphere>
HWY_INLINE SquaredGaps squared_gaps(const TaperSites& sites, const WeightPattern* points,
                                    std::size_t lane, std::uint32_t site) {
  SquaredGaps sums{splat(0), splat(0)};
  const std::size_t axes = sites.periods.size();
  const double* place = sites.coordinates + (site * axes);
  if constexpr (OnSphere) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Lanes gap = load(&points[axis][lane]) - splat(place[axis]);
      sums.chord = hn::MulAdd(gap, gap, sums.chord);
    }
    sums.chord = hn::IfThenZeroElse(hn::IsNaN(sums.chord), sums.chord);
  }
  for (std::size_t axis = OnSphere ? 3 : 0; axis < axes; ++axis) {
    Lanes gap = hn::Abs(load(&points[axis][lane]) - splat(place[axis]));
    if (sites.periods[axis] > 0) {
      const Lanes period = splat(sites.periods[axis]);
      gap = hn::Abs(gap - (period * hn::Floor(gap / period)));
      gap = hn::Min(gap, hn::Abs(period - gap));
    }
    if (axis + 1 == axes) gap = gap * splat(taper_of(sites, site).vertical_stretch);
    sums.rest = sums.rest + known_square(gap);
  }
  return sums;
}

// With s the sine of half the angle, the squared arc is the squared chord times (asin(s) / s)^2. Up
// to a chord of a quarter of the radius, nine terms of that power series are exact. Beyond,
// Highway's arc sine is a longer polynomial.
HWY_INLINE Lanes squared_arc(Lanes squared_chord, double radius) {
  const Lanes squared_sine = squared_chord * splat(0.25 / (radius * radius));
  if (hn::AllTrue(LaneTag(), squared_sine < splat(1.0 / 64))) {
    Lanes series = splat(32768.0 / 984555);
    for (const double term : {256.0 / 6435, 1024.0 / 21021, 128.0 / 2079, 128.0 / 1575, 4.0 / 35,
                              8.0 / 45, 1.0 / 3, 1.0}) {
      series = hn::MulAdd(series, squared_sine, splat(term));
    }
    return series * squared_chord;
  }
  const Lanes arc =
      splat(2 * radius) * hn::Asin(LaneTag(), hn::Min(splat(1), hn::Sqrt(squared_sine)));
  return arc * arc;
}

// The operations of Taper::weight, in the same order.
HWY_INLINE Lanes weights_at(const Taper& taper, Lanes distance) {
  if (taper.shape != Taper::Shape::gaspari_cohn) {
    std::array<double, lane_count> each{};
    store(distance, each.data());
    for (double& value : each) value = taper.weight(value);
    return load(each.data());
  }
  const Lanes z = distance / splat(taper.length);
  const Lanes inner =
      splat(1) +
      (z * z * (splat(-5.0 / 3) + (z * (splat(5.0 / 8) + (z * (splat(0.5) - (z * splat(0.25))))))));
  const Lanes gap = (splat(2) - z) * (splat(2) - z);
  const Lanes outer = gap * gap * ((z * (z + splat(2))) - splat(0.5)) / (splat(12) * z);
  const Lanes value = hn::IfThenElse(z <= splat(1), inner, hn::IfThenElseZero(z < splat(2), outer));
  return hn::IfThenElseZero(value > splat(taper.cutoff), value);
}

// Many candidates are out of reach. They are sifted out first, in a loop without a branch to
// mispredict.
template <bool OnSphere>
HWY_INLINE std::size_t measure_all(const TaperSites sites, const WeightPattern* points,
                                   std::size_t count, std::span<std::uint32_t> candidates,
                                   SiteNumbers* HWY_RESTRICT squares) {
  const Lanes limit = squared_limit(sites);
  std::size_t near = 0;
  for (const std::uint32_t site : candidates) {
    Lanes least = splat(HUGE_VAL);
    for (std::size_t lane = 0; lane < count; lane += lane_count) {
      const SquaredGaps gaps = squared_gaps<OnSphere>(sites, points, lane, site);
      least = hn::Min(least, gaps.chord + gaps.rest);
    }
    candidates[near] = site;
    near += hn::AllTrue(LaneTag(), least > limit) ? 0U : 1U;
  }
  std::sort(candidates.data(), candidates.data() + near);
  for (std::size_t k = 0; k < near; ++k) {
    squares[k].site = candidates[k];
    for (std::size_t lane = 0; lane < block_size; lane += lane_count) {
      Lanes square = splat(HUGE_VAL);
      if (lane < count) {
        const SquaredGaps gaps = squared_gaps<OnSphere>(sites, points, lane, candidates[k]);
        square = OnSphere ? squared_arc(gaps.chord, sites.sphere_radius) + gaps.rest : gaps.rest;
      }
      store(square, &squares[k].numbers[lane]);
    }
  }
  return near;
}

HWY_FLATTEN std::size_t measure_candidates(const TaperSites& sites,
                                           std::span<const WeightPattern> points, std::size_t count,
                                           std::span<std::uint32_t> candidates,
                                           SiteNumbers* squares) {
  return sites.sphere_radius > 0
             ? measure_all<true>(sites, points.data(), count, candidates, squares)
             : measure_all<false>(sites, points.data(), count, candidates, squares);
}

HWY_FLATTEN std::size_t weigh_measured(const TaperSites& shared,
                                       std::span<const SiteNumbers> squares,
                                       const WeightPattern& heights, const WeightPattern& factors,
                                       SiteNumbers* HWY_RESTRICT weights) {
  const TaperSites sites = shared;
  const Lanes limit = squared_limit(sites);
  const std::size_t axes = sites.periods.size();
  std::size_t near = 0;
  for (const auto& [site, numbers] : squares) {
    const Lanes height = splat(sites.coordinates[((site + 1) * axes) - 1]);
    const Lanes stretch = splat(taper_of(sites, site).vertical_stretch);
    Lanes least = splat(HUGE_VAL);
    weights[near].site = site;
    for (std::size_t lane = 0; lane < block_size; lane += lane_count) {
      const Lanes square =
          load(&numbers[lane]) + known_square((load(&heights[lane]) - height) * stretch);
      store(square, &weights[near].numbers[lane]);
      least = hn::Min(least, square);
    }
    near += hn::AllTrue(LaneTag(), least > limit) ? 0U : 1U;
  }
  std::size_t count = 0;
  for (std::size_t k = 0; k < near; ++k) {
    const std::uint32_t site = weights[k].site;
    Lanes sum = splat(0);
    for (std::size_t lane = 0; lane < block_size; lane += lane_count) {
      const Lanes own =
          load(&factors[lane]) *
          weights_at(taper_of(sites, site), hn::Sqrt(load(&weights[k].numbers[lane])));
      store(own, &weights[count].numbers[lane]);
      sum = sum + own;
    }
    weights[count].site = site;
    count += hn::AllTrue(LaneTag(), sum == splat(0)) ? 0U : 1U;
  }
  return count;
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(measure_candidates);
HWY_EXPORT(weigh_measured);

std::size_t measure_sites(const TaperSites& sites, std::span<const WeightPattern> points,
                          std::size_t count, std::span<std::uint32_t> candidates,
                          SiteNumbers* squares) {
  return HWY_DYNAMIC_DISPATCH(measure_candidates)(sites, points, count, candidates, squares);
}

std::size_t weigh_sites(const TaperSites& sites, std::span<const SiteNumbers> squares,
                        const WeightPattern& heights, const WeightPattern& factors,
                        SiteNumbers* weights) {
  return HWY_DYNAMIC_DISPATCH(weigh_measured)(sites, squares, heights, factors, weights);
}

}  // namespace dasim
#endif
