// Diffusion of the shortest waves at all levels, and a sponge for the eddies at the top.
#if defined(DASIM_HELD_SUAREZ_DAMPING_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_DAMPING_HPP
#undef DASIM_HELD_SUAREZ_DAMPING_HPP
#else
#define DASIM_HELD_SUAREZ_DAMPING_HPP
#endif

#include <algorithm>

#include "models/held_suarez/atmosphere.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

/// L q = sum over the four neighbours of (mean A) (mean m) (q' - q) / (8 A m), for the cells or for
/// the corners. It keeps its weights in the atmosphere's scratch space.
template <typename Real>
class Laplacian {
 public:
  Laplacian(const Atmosphere<Real>& air, bool of_corners)
      : last(air.scheme.rows - (of_corners ? 2 : 1)),
        columns_(air.scheme.columns),
        east_(&air.surfaces[0]),
        north_(&air.surfaces[1]),
        scale_(&air.surfaces[2]) {
    const Scheme& scheme = air.scheme;
    const Volume<Real>& mass = of_corners ? air.corner_mass : air.mass;
    for (int j = 0; j <= last; ++j) {
      const int next = std::min(j + 1, last);
      const double area = (of_corners ? scheme.corners(j) : scheme.cells(j)).area;
      const double next_area = (of_corners ? scheme.corners(next) : scheme.cells(next)).area;
      const Row<Real> m = mass(j);
      const Row<Real> next_m = mass(next);
      const Row<Real> east = (*east_)(j);
      const Row<Real> north = (*north_)(j);
      const Row<Real> scale = (*scale_)(j);
      for (int i = 0; i < columns_; i += pack_size<Real>) {
        east.set(i, all<Real>(area / 2) * (m[i] + m[i + 1]));
        north.set(i, all<Real>((area + next_area) / 4) * (m[i] + next_m[i]));
        scale.set(i, all<Real>(1 / (8 * area)) / m[i]);
      }
      east.wrap(columns_);
    }
  }

  /// Sets row j of the result to factor L q, or adds that to it, down to the given depth.
  template <bool Adds>
  void apply(const Volume<Real>& q, int j, double factor, std::ptrdiff_t depth,
             const Volume<Real>& result) const {
    const Row<Real> south = q(std::max(j - 1, 0));
    const Row<Real> own = q(j);
    const Row<Real> north = q(std::min(j + 1, last));
    const Row<Real> target = result(j);
    const Row<Real> east_faces = (*east_)(j);
    const Row<Real> south_faces = (*north_)(j - 1);
    const Row<Real> north_faces = (*north_)(j);
    const Row<Real> scales = (*scale_)(j);
    const int columns = columns_;
    const std::ptrdiff_t down = q.down();
    for (int i = 0; i < columns; i += pack_size<Real>) {
      const Pack<Real> scale = all<Real>(factor) * scales[i];
      const Pack<Real> to_east = scale * east_faces[i];
      const Pack<Real> to_west = scale * east_faces[i - 1];
      const Pack<Real> to_south = scale * south_faces[i];
      const Pack<Real> to_north = scale * north_faces[i];
      for (std::ptrdiff_t at = i; at < depth; at += down) {
        const Pack<Real> sum =
            (to_east * (own[at + 1] - own[at]) + to_west * (own[at - 1] - own[at])) +
            (to_north * (north[at] - own[at]) + to_south * (south[at] - own[at]));
        Adds ? target.add(at, sum) : target.set(at, sum);
      }
    }
    result.wrap(j);
  }

  int last;  ///< The northernmost row.

 private:
  int columns_;
  const Volume<Real>* east_;
  const Volume<Real>* north_;
  const Volume<Real>* scale_;
};

// Two sums in a fixed order, whatever the width of a vector.
template <typename Real>
Real zonal_mean(Row<Real> row, int columns) {
  Real even = 0;
  Real odd = 0;
  for (int i = 0; i < columns; i += 2) {
    even += row.values[i];
    odd += row.values[i + 1];
  }
  return (even + odd) / static_cast<Real>(columns);
}

/// q -= 0.01 L(L q), and then q += L q at the top, both times the strength.
template <typename Real>
void damp_field(const Atmosphere<Real>& air, const Laplacian<Real>& laplacian,
                const Volume<Real>& q, bool keeps_zonal_mean, double strength) {
  const int columns = air.scheme.columns;
  const Volume<Real>& scratch = air.volumes[0];
  // The second application follows one row behind the first.
  for (int j = 0; j <= laplacian.last + 1; ++j) {
    if (j <= laplacian.last) laplacian.template apply<false>(q, j, 1, q.depth(), scratch);
    if (j > 0) laplacian.template apply<true>(scratch, j - 1, -0.01 * strength, q.depth(), q);
  }
  for (int j = 0; j <= laplacian.last; ++j) {
    const Row<Real> top = q(j);
    const Row<Real> eddies = scratch(j);
    const Pack<Real> kept = all<Real>(keeps_zonal_mean ? zonal_mean(top, columns) : 0);
    for (int i = 0; i < columns; i += pack_size<Real>) eddies.set(i, top[i] - kept);
    eddies.wrap(columns);
  }
  for (int j = 0; j <= laplacian.last; ++j) {
    laplacian.template apply<true>(scratch, j, strength, q.down(), q);
  }
}

template <typename Real>
void damp(const Atmosphere<Real>& air, double round_seconds) {
  const double strength = round_seconds / 1200;
  damp_field(air, Laplacian<Real>(air, false), air.now.t, true, strength);
  const Laplacian<Real> at_corners(air, true);
  damp_field(air, at_corners, air.now.u, true, strength);
  damp_field(air, at_corners, air.now.v, false, strength);
}

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
