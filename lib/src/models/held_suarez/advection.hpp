// Transport of T, u and v over one round, by the mass fluxes of its adjustments.
#if defined(DASIM_HELD_SUAREZ_ADVECTION_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_ADVECTION_HPP
#undef DASIM_HELD_SUAREZ_ADVECTION_HPP
#else
#define DASIM_HELD_SUAREZ_ADVECTION_HPP
#endif

#include <algorithm>

#include "models/held_suarez/atmosphere.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

/// The value on a face, from the two points on either side of it. The wind takes all four wherever
/// it has room for them.
template <typename Real, bool OfWind>
struct FaceValue {
  HWY_INLINE FaceValue(bool has_room, double factor)
      : near(all<Real>(factor * (OfWind && has_room ? 7.0 / 12 : 0.5))),
        far(all<Real>(has_room ? factor / 12 : 0)) {}

  HWY_INLINE Pack<Real> operator()(Pack<Real> a, Pack<Real> b, Pack<Real> c, Pack<Real> d) const {
    if constexpr (OfWind) return near * (b + c) - far * (a + d);
    return near * (b + c);
  }

  Pack<Real> near;
  Pack<Real> far;
};

/// The horizontal inflow of q per area, in the h seconds for which each summed flux has lasted.
/// The rows must come in order, since `passing` keeps what leaves through their north faces.
template <typename Real, bool OfWind>
void find_inflow(const Atmosphere<Real>& air, const Volume<Real>& q, int j, double h,
                 const Volume<Real>& passing, const Volume<Real>& inflow) {
  const Scheme& scheme = air.scheme;
  const int columns = scheme.columns;
  const int last = scheme.rows - (OfWind ? 2 : 1);
  const Pack<Real> per_area = all<Real>(h / (OfWind ? scheme.corners(j) : scheme.cells(j)).area);
  const FaceValue<Real, OfWind> zonal(true, 1);
  const FaceValue<Real, OfWind> meridional(j > 0 && j < last - 1, 1);
  const Row<Real> south = q(std::max(j - 1, 0));
  const Row<Real> own = q(j);
  const Row<Real> north = q(std::min(j + 1, last));
  const Row<Real> far_north = q(std::min(j + 2, last));
  const Row<Real> east_flux = air.east_flux(j);
  const Row<Real> north_flux = air.north_flux(j);
  const Row<Real> from_south = passing(j > 0 ? 0 : -1);
  const Row<Real> to_north = passing(0);
  const Row<Real> result = inflow(0);
  const auto [down, depth] = air.descent;
  for (std::ptrdiff_t top = 0; top < depth; top += down) {
    for (std::ptrdiff_t at = top; at < top + columns; at += pack_size<Real>) {
      const Pack<Real> along =
          east_flux[at - 1] * zonal(own[at - 2], own[at - 1], own[at], own[at + 1]) -
          east_flux[at] * zonal(own[at - 1], own[at], own[at + 1], own[at + 2]);
      const Pack<Real> leaving =
          north_flux[at] * meridional(south[at], own[at], north[at], far_north[at]);
      result.set(at, per_area * (along + (from_south[at] - leaving)));
      to_north.set(at, leaving);
    }
  }
}

/// One field's part in a pass: result = adjusted + weight I(source), with
/// I(q) = (inflow of q - earlier (m' - m)) / m'.
template <typename Real>
struct Pass {
  const Volume<Real>& earlier;
  const Volume<Real>& adjusted;
  const Volume<Real>& source;
  const Volume<Real>& result;
  double weight;
};

/// Adds the vertical inflow to the horizontal one, and writes row j of the result.
template <typename Real, bool OfWind>
void complete_pass(const Atmosphere<Real>& air, const Pass<Real>& pass, int j, double h,
                   const Volume<Real>& inflow) {
  const int columns = air.scheme.columns;
  const int last = air.scheme.levels - 1;
  const Pack<Real> weight = all<Real>(pass.weight);
  const Row<Real> gained = air.surfaces[0](j);
  const Row<Real> per_mass = air.surfaces[1](j);
  const Row<Real> q = pass.source(j);
  const Row<Real> flux = air.down_flux(j);
  const Row<Real> horizontal = inflow(0);
  const Row<Real> earlier = pass.earlier(j);
  const Row<Real> adjusted = pass.adjusted(j);
  const Row<Real> result = pass.result(j);
  const FaceValue<Real, OfWind> outer(false, h);
  const FaceValue<Real, OfWind> inner(true, h);
  const std::ptrdiff_t down = air.descent.first;
  for (int i = 0; i < columns; i += pack_size<Real>) {
    const Pack<Real> share = weight * per_mass[i];
    const Pack<Real> gain = gained[i];
    Pack<Real> entering = all<Real>(0);
    for (int k = 0; k <= last; ++k) {
      const std::ptrdiff_t at = i + (k * down);
      Pack<Real> leaving = all<Real>(0);
      if (OfWind && k > 0 && k < last - 1) {
        leaving = flux[at] * inner(q[at - down], q[at], q[at + down], q[at + (2 * down)]);
      } else if (k < last) {
        leaving = flux[at] * (outer.near * (q[at] + q[at + down]));
      }
      result.set(at, adjusted[at] +
                         share * ((horizontal[at] - earlier[at] * gain) + (entering - leaving)));
      entering = leaving;
    }
  }
  pass.result.wrap(j);
}

/// The first pass makes a trial field, from which the second takes its face values.
template <typename Real>
Pass<Real> pass_of(bool first, const Volume<Real>& earlier, const Volume<Real>& now,
                   const Volume<Real>& trial) {
  return {earlier, now, first ? earlier : trial, first ? trial : now, first ? 0.7 : 1.0};
}

template <typename Real>
void advect_temperature(const Atmosphere<Real>& air, double h) {
  const Scheme& scheme = air.scheme;
  const Volume<Real>& gained = air.surfaces[0];
  const Volume<Real>& per_mass = air.surfaces[1];
  for (int j = 0; j < scheme.rows; ++j) {
    for (int i = 0; i < scheme.columns; i += pack_size<Real>) {
      gained(j).set(i,
                    all<Real>(1.0 / scheme.levels) * (air.excess(j)[i] - air.earlier_excess(j)[i]));
      per_mass(j).set(i, all<Real>(1) / air.mass(j)[i]);
    }
    gained(j).wrap(scheme.columns);
    air.east_flux.wrap(j);
  }
  const Volume<Real>& inflow = air.sections[0];
  for (const bool first : {true, false}) {
    const Pass<Real> pass = pass_of(first, air.earlier.t, air.now.t, air.volumes[0]);
    for (int j = 0; j < scheme.rows; ++j) {
      find_inflow<Real, false>(air, pass.source, j, h, air.faces[0], inflow);
      air.filter.apply(scheme.cells(j), inflow, 0);
      complete_pass<Real, false>(air, pass, j, h, inflow);
    }
  }
}

/// Turns the fluxes and masses of the cells into those of the boxes round the corners, in place.
template <typename Real>
void move_to_corners(const Atmosphere<Real>& air) {
  const Scheme& scheme = air.scheme;
  const int columns = scheme.columns;
  for (int j = 0; j < scheme.rows; ++j) {
    air.north_flux.wrap(j);
    air.down_flux.wrap(j);
  }
  for (int j = 0; j < scheme.rows - 1; ++j) {
    const AtCorners<Real> gained(scheme, air.surfaces[0], j);
    for (int i = 0; i < columns; i += pack_size<Real>) {
      gained.south.set(i, gained[i]);
      air.surfaces[1](j).set(i, all<Real>(1) / air.corner_mass(j)[i]);
    }
    // Nothing passes from the last corners towards the pole.
    const Pack<Real> quarter = all<Real>(0.25);
    const Pack<Real> open_quarter = all<Real>(j < scheme.rows - 2 ? 0.25 : 0);
    for (int k = 0; k < scheme.levels; ++k) {
      const AtCorners<Real> down(scheme, air.down_flux, j, k);
      const Row<Real> east = air.east_flux(j, k);
      const Row<Real> next_east = air.east_flux(j + 1, k);
      const Row<Real> north = air.north_flux(j, k);
      const Row<Real> next_north = air.north_flux(j + 1, k);
      for (int i = 0; i < columns; i += pack_size<Real>) {
        down.south.set(i, down[i]);
        east.set(i, quarter * ((east[i] + east[i + 1]) + (next_east[i] + next_east[i + 1])));
        north.set(i,
                  open_quarter * ((north[i] + north[i + 1]) + (next_north[i] + next_north[i + 1])));
      }
      east.wrap(columns);
    }
  }
}

template <typename Real>
void advect_wind(const Atmosphere<Real>& air, double h) {
  const auto& [u_inflow, v_inflow] = air.sections;
  for (const bool first : {true, false}) {
    const Pass<Real> u = pass_of(first, air.earlier.u, air.now.u, air.volumes[0]);
    const Pass<Real> v = pass_of(first, air.earlier.v, air.now.v, air.volumes[1]);
    for (int j = 0; j < air.scheme.rows - 1; ++j) {
      find_inflow<Real, true>(air, u.source, j, h, air.faces[0], u_inflow);
      find_inflow<Real, true>(air, v.source, j, h, air.faces[1], v_inflow);
      air.filter.apply(air.scheme.corners(j), u_inflow, v_inflow, 0);
      complete_pass<Real, true>(air, u, j, h, u_inflow);
      complete_pass<Real, true>(air, v, j, h, v_inflow);
    }
  }
}

/// h is the length of one adjustment.
template <typename Real>
void advect(const Atmosphere<Real>& air, double h) {
  advect_temperature(air, h);
  move_to_corners(air);
  advect_wind(air, h);
}

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
