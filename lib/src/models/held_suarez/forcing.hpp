// Heating and friction (Held and Suarez 1994), as one forward step from the start of the step.
#if defined(DASIM_HELD_SUAREZ_FORCING_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_FORCING_HPP
#undef DASIM_HELD_SUAREZ_FORCING_HPP
#else
#define DASIM_HELD_SUAREZ_FORCING_HPP
#endif

#include <algorithm>
#include <cmath>

#include "models/held_suarez/atmosphere.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

/// How far a layer lies in the boundary layer, from 0 to 1.
inline double boundary_share(const Scheme::Layer& layer) {
  return std::max(0.0, (layer.sigma - 0.7) / 0.3);
}

/// ln r and r^kappa for r = 1 + x, by series that are exact to rounding from r = 1/2 to 2. Unlike a
/// library's functions they give the same bits everywhere. A negative r gives NaN.
template <typename Real>
HWY_INLINE void find_log_and_power(Pack<Real> x, Pack<Real>& logarithm, Pack<Real>& power) {
  constexpr int terms = sizeof(Real) == sizeof(double) ? 16 : 8;
  const Pack<Real> one = all<Real>(1);
  const Pack<Real> z = x / (all<Real>(2) + x);
  Pack<Real> sum = all<Real>(0) * hn::Sqrt(one + x);
  for (int n = terms - 1; n >= 0; --n) sum = all<Real>(2.0 / ((2 * n) + 1)) + z * z * sum;
  logarithm = z * sum;
  power = one;
  for (int n = terms; n > 0; --n) power = one + all<Real>(Scheme::kappa / n) * logarithm * power;
}

/// With P = p / 1000 hPa, T relaxes to max(200, (315 - 60 sin^2 lat - 10 cos^2 lat ln P) P^kappa).
template <typename Real>
void relax_temperature(const Atmosphere<Real>& air, int j, double days) {
  const Scheme& scheme = air.scheme;
  const Row<Real> logarithm = air.surfaces[0](j);
  const Row<Real> power = air.surfaces[1](j);
  for (int i = 0; i < scheme.columns; i += pack_size<Real>) {
    Pack<Real> ln;
    Pack<Real> raised;
    find_log_and_power<Real>(all<Real>(1 / Scheme::standard_pressure) * air.excess(j)[i], ln,
                             raised);
    logarithm.set(i, ln);
    power.set(i, raised);
  }
  const double cos2 = scheme.cells(j).cosine * scheme.cells(j).cosine;
  const Pack<Real> coldest = all<Real>(200);
  for (int k = 0; k < scheme.levels; ++k) {
    const Scheme::Layer& layer = scheme.layer(k);
    const double exner = std::pow(layer.sigma, Scheme::kappa);
    const Pack<Real> usual =
        all<Real>(exner * (315 - 60 * (1 - cos2) - 10 * cos2 * std::log(layer.sigma)));
    const Pack<Real> lapse = all<Real>(exner * 10 * cos2);
    const Pack<Real> share =
        all<Real>(days * (1.0 / 40 + (1.0 / 4 - 1.0 / 40) * boundary_share(layer) * cos2 * cos2));
    const Row<Real> start = air.start.t(j, k);
    const Row<Real> t = air.now.t(j, k);
    for (int i = 0; i < scheme.columns; i += pack_size<Real>) {
      const Pack<Real> balance = (usual - lapse * logarithm[i]) * power[i];
      // Written so that the NaN of a negative pressure is passed on.
      const Pack<Real> goal = hn::IfThenElse(balance < coldest, coldest, balance);
      t.add(i, share * (goal - start[i]));
    }
    t.wrap(scheme.columns);
  }
}

/// Friction acts on the wind as averaged to the cells and back.
template <typename Real>
void brake(const Atmosphere<Real>& air, const Volume<Real>& earlier, const Volume<Real>& wind,
           int k, double share) {
  const Scheme& scheme = air.scheme;
  const Volume<Real>& at_cells = air.surfaces[0];
  for (int j = 0; j < scheme.rows; ++j) {
    const Pack<Real> of_south = all<Real>(scheme.corners(j - 1).area / (4 * scheme.cells(j).area));
    const Pack<Real> of_north = all<Real>(scheme.corners(j).area / (4 * scheme.cells(j).area));
    const Row<Real> south = earlier(j - 1, k);
    const Row<Real> north = earlier(j, k);
    for (int i = 0; i < scheme.columns; i += pack_size<Real>) {
      at_cells(j).set(i,
                      of_south * (south[i - 1] + south[i]) + of_north * (north[i - 1] + north[i]));
    }
    at_cells(j).wrap(scheme.columns);
  }
  for (int j = 0; j < scheme.rows - 1; ++j) {
    const AtCorners<Real> smooth(scheme, at_cells, j);
    const Row<Real> row = wind(j, k);
    for (int i = 0; i < scheme.columns; i += pack_size<Real>) {
      row.add(i, all<Real>(-share) * smooth[i]);
    }
    row.wrap(scheme.columns);
  }
}

template <typename Real>
void force(const Atmosphere<Real>& air) {
  const double days = air.scheme.step_seconds / 86400;
  for (int j = 0; j < air.scheme.rows; ++j) relax_temperature(air, j, days);
  for (int k = 0; k < air.scheme.levels; ++k) {
    const double share = days * boundary_share(air.scheme.layer(k));
    if (share == 0) continue;
    brake(air, air.start.u, air.now.u, k, share);
    brake(air, air.start.v, air.now.v, k, share);
  }
}

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
