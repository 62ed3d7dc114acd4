// The gravity waves, in a forward-backward step of h seconds: first the mass, then the wind.
#if defined(DASIM_HELD_SUAREZ_ADJUSTMENT_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_ADJUSTMENT_HPP
#undef DASIM_HELD_SUAREZ_ADJUSTMENT_HPP
#else
#define DASIM_HELD_SUAREZ_ADJUSTMENT_HPP
#endif

#include <cmath>

#include "models/held_suarez/atmosphere.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

/// For the cells of row j: the divergence D of the mass flux F, and W = F . grad ln ps.
template <typename Real>
void find_divergence(const Atmosphere<Real>& air, int j, const Volume<Real>& divergence,
                     const Volume<Real>& work) {
  const Scheme& scheme = air.scheme;
  const int columns = scheme.columns;
  const Pack<Real> half_dy = all<Real>(scheme.dy / 2);
  const Pack<Real> half_north_dx = all<Real>(scheme.corners(j).dx / 2);
  const Pack<Real> half_south_dx = all<Real>(scheme.corners(j - 1).dx / 2);
  const Pack<Real> per_area = all<Real>(1 / scheme.cells(j).area);
  const Pack<Real> half_per_area = all<Real>(0.5 / scheme.cells(j).area);
  const Row<Real> m_north = air.corner_mass(j);
  const Row<Real> m_south = air.corner_mass(j - 1);
  const Row<Real> c_east = air.east_slope(j);
  const Row<Real> c_north = air.north_slope(j);
  const Row<Real> c_south = air.north_slope(j - 1);
  const Row<Real> u_north = air.now.u(j);
  const Row<Real> u_south = air.now.u(j - 1);
  const Row<Real> v_north = air.now.v(j);
  const Row<Real> v_south = air.now.v(j - 1);
  const Row<Real> east_sum = air.east_flux(j);
  const Row<Real> north_sum = air.north_flux(j);
  const Row<Real> d = divergence(0);
  const Row<Real> w = work(0);
  const auto [down, depth] = air.descent;
  for (int i = 0; i < columns; i += pack_size<Real>) {
    const Pack<Real> m_ne = m_north[i];
    const Pack<Real> m_nw = m_north[i - 1];
    const Pack<Real> m_se = m_south[i];
    const Pack<Real> m_sw = m_south[i - 1];
    const Pack<Real> w_east = half_per_area * c_east[i];
    const Pack<Real> w_west = half_per_area * c_east[i - 1];
    const Pack<Real> w_north = half_per_area * c_north[i];
    const Pack<Real> w_south = half_per_area * c_south[i];
    for (std::ptrdiff_t at = i; at < depth; at += down) {
      const Pack<Real> east = half_dy * (m_ne * u_north[at] + m_se * u_south[at]);
      const Pack<Real> west = half_dy * (m_nw * u_north[at - 1] + m_sw * u_south[at - 1]);
      const Pack<Real> north = half_north_dx * (m_ne * v_north[at] + m_nw * v_north[at - 1]);
      const Pack<Real> south = half_south_dx * (m_se * v_south[at] + m_sw * v_south[at - 1]);
      east_sum.add(at, east);
      north_sum.add(at, north);
      d.set(at, per_area * ((east - west) + (north - south)));
      w.set(at, (east * w_east + west * w_west) + (north * w_north + south * w_south));
    }
  }
  air.filter.apply(scheme.cells(j), divergence, 0);
  air.filter.apply(scheme.cells(j), work, 0);
}

/// With S_k = D_1 + .. + D_k, ps falls at the rate S of the whole column, and
/// dT_k/dt = kappa T_k (W_k - alpha_k S_(k-1) - beta_k S_k) / m.
template <typename Real>
void compress_columns(const Atmosphere<Real>& air, int j, double h) {
  const Scheme& scheme = air.scheme;
  const int columns = scheme.columns;
  const auto& [sums, work] = air.sections;
  find_divergence(air, j, sums, work);
  for (int k = 1; k < scheme.levels; ++k) {
    const Row<Real> above = sums(0, k - 1);
    const Row<Real> own = sums(0, k);
    for (int i = 0; i < columns; i += pack_size<Real>) own.add(i, above[i]);
  }
  const Row<Real> total = sums(0, scheme.levels - 1);
  const Row<Real> p = air.excess(j);
  const Row<Real> heating = air.surfaces[0](0);
  for (int i = 0; i < columns; i += pack_size<Real>) {
    p.set(i, p[i] - all<Real>(h) * total[i]);
    heating.set(i, all<Real>(h * Scheme::kappa * scheme.levels) /
                       (all<Real>(Scheme::standard_pressure) + p[i]));
  }
  for (int k = 0; k < scheme.levels; ++k) {
    const Pack<Real> alpha = all<Real>(scheme.layer(k).alpha);
    const Pack<Real> beta = all<Real>(scheme.layer(k).beta);
    const Pack<Real> bottom = all<Real>(scheme.layer(k).bottom);
    const Row<Real> above = sums(k > 0 ? 0 : -1, std::max(k - 1, 0));
    const Row<Real> own = sums(0, k);
    const Row<Real> w = work(0, k);
    const Row<Real> t = air.now.t(j, k);
    const Row<Real> down = air.down_flux(j, k);
    for (int i = 0; i < columns; i += pack_size<Real>) {
      t.add(i, heating[i] * t[i] * (w[i] - alpha * above[i] - beta * own[i]));
      down.add(i, bottom * total[i] - own[i]);
    }
    t.wrap(columns);
  }
}

/// The geopotential over R, from the hydrostatic equation.
template <typename Real>
void find_heights(const Atmosphere<Real>& air, int j, const Volume<Real>& heights) {
  const Scheme& scheme = air.scheme;
  const int columns = scheme.columns;
  for (int k = scheme.levels - 1; k >= 0; --k) {
    const bool lowest = k == scheme.levels - 1;
    const Pack<Real> beta = all<Real>(scheme.layer(k).beta);
    const Pack<Real> alpha_below = all<Real>(lowest ? 0 : scheme.layer(k + 1).alpha);
    // Row -1 of the cells holds zeros.
    const Row<Real> below = lowest ? heights(-1) : heights(j, k + 1);
    const Row<Real> t_below = lowest ? heights(-1) : air.now.t(j, k + 1);
    const Row<Real> t = air.now.t(j, k);
    const Row<Real> own = heights(j, k);
    for (int i = 0; i < columns; i += pack_size<Real>) {
      own.set(i, below[i] + (alpha_below * t_below[i] + beta * t[i]));
    }
    own.wrap(columns);
  }
}

/// The pressure gradient G = grad Phi + R T grad ln ps, and the Coriolis force, which is centred in
/// time: u' = u + h (f (v + v') / 2 - Gx) and v' = v - h (f (u + u') / 2 + Gy).
template <typename Real>
void accelerate(const Atmosphere<Real>& air, int j, double h, const Volume<Real>& heights) {
  const Scheme& scheme = air.scheme;
  const Scheme::Circle& circle = scheme.corners(j);
  const int columns = scheme.columns;
  const Pack<Real> half = all<Real>(0.5);
  const Pack<Real> one = all<Real>(1);
  const Pack<Real> along_x = all<Real>(h * Scheme::gas_constant / (2 * circle.dx));
  const Pack<Real> along_y = all<Real>(h * Scheme::gas_constant / (2 * scheme.dy));
  const Pack<Real> spin = all<Real>(h * Scheme::rotation * circle.sine);
  const Pack<Real> curvature = all<Real>(h * circle.sine / (2 * Scheme::radius * circle.cosine));
  const Row<Real> c_south = air.east_slope(j);
  const Row<Real> c_north = air.east_slope(j + 1);
  const Row<Real> c_across = air.north_slope(j);
  const Row<Real> z_south = heights(j);
  const Row<Real> z_north = heights(j + 1);
  const Row<Real> t_south = air.now.t(j);
  const Row<Real> t_north = air.now.t(j + 1);
  const Row<Real> u = air.now.u(j);
  const Row<Real> v = air.now.v(j);
  const Row<Real> x_push = air.sections[0](0);
  const Row<Real> y_push = air.sections[1](0);
  const auto [down, depth] = air.descent;
  for (int i = 0; i < columns; i += pack_size<Real>) {
    const Pack<Real> south = half * c_south[i];
    const Pack<Real> north = half * c_north[i];
    const Pack<Real> west = half * c_across[i];
    const Pack<Real> east = half * c_across[i + 1];
    for (std::ptrdiff_t at = i; at < depth; at += down) {
      const Pack<Real> rising = z_north[at + 1] - z_south[at];
      const Pack<Real> falling = z_south[at + 1] - z_north[at];
      const Pack<Real> gx = (rising + falling) + ((t_south[at] + t_south[at + 1]) * south +
                                                  (t_north[at] + t_north[at + 1]) * north);
      const Pack<Real> gy = (rising - falling) + ((t_south[at] + t_north[at]) * west +
                                                  (t_south[at + 1] + t_north[at + 1]) * east);
      x_push.set(at, along_x * gx);
      y_push.set(at, along_y * gy);
    }
  }
  // A loop of its own is faster, since each then has shorter chains of dependent operations.
  for (std::ptrdiff_t top = 0; top < depth; top += down) {
    for (std::ptrdiff_t at = top; at < top + columns; at += pack_size<Real>) {
      const Pack<Real> turn = spin + curvature * u[at];  // h f / 2
      const Pack<Real> scale = one / (one + turn * turn);
      const Pack<Real> east = (u[at] - x_push[at]) + turn * v[at];
      const Pack<Real> north = (v[at] - y_push[at]) - turn * u[at];
      u.set(at, scale * (east + turn * north));
      v.set(at, scale * (north - turn * east));
    }
  }
  air.filter.apply(circle, air.now.u, air.now.v, j);
  air.now.u.wrap(j);
  air.now.v.wrap(j);
}

template <typename Real>
void adjust(Atmosphere<Real>& air, double h) {
  const Volume<Real>& heights = air.volumes[0];
  for (int j = 0; j < air.scheme.rows; ++j) {
    compress_columns(air, j, h);
    find_heights(air, j, heights);
  }
  air.weigh();
  for (int j = 0; j < air.scheme.rows - 1; ++j) accelerate(air, j, h, heights);
}

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
