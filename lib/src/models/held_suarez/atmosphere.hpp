// The state of one member while it is advanced, and what the stages of a step share.
#if defined(DASIM_HELD_SUAREZ_ATMOSPHERE_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_ATMOSPHERE_HPP
#undef DASIM_HELD_SUAREZ_ATMOSPHERE_HPP
#else
#define DASIM_HELD_SUAREZ_ATMOSPHERE_HPP
#endif

#include "models/held_suarez/polar_filter.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

using Scheme = CirculationScheme;

/// A field of the cells at the corners of row j: their mean, weighted by area.
template <typename Real>
struct AtCorners {
  HWY_INLINE AtCorners(const Scheme& scheme, const Volume<Real>& field, int j, int k = 0)
      : south(field(j, k)),
        north(field(j + 1, k)),
        of_south(all<Real>(scheme.cells(j).area / (4 * scheme.corners(j).area))),
        of_north(all<Real>(scheme.cells(j + 1).area / (4 * scheme.corners(j).area))) {}

  HWY_INLINE Pack<Real> operator[](int i) const {
    return of_south * (south[i] + south[i + 1]) + of_north * (north[i] + north[i + 1]);
  }

  Row<Real> south;
  Row<Real> north;
  Pack<Real> of_south;
  Pack<Real> of_north;
};

template <typename Real>
struct Atmosphere {
  /// The fields that the flow carries. The winds are 0 at the poles.
  struct Carried {
    void copy(const Carried& other) {
      t.copy(other.t);
      u.copy(other.u);
      v.copy(other.v);
    }

    Volume<Real> t;
    Volume<Real> u;
    Volume<Real> v;
  };

  explicit Atmosphere(const Scheme& given) : scheme(given) {}

  [[nodiscard]] Volume<Real> surface() const { return {scheme.columns, scheme.rows, 1}; }
  [[nodiscard]] Volume<Real> volume() const { return {scheme.columns, scheme.rows, scheme.levels}; }
  /// One circle with all its levels, as row 0.
  [[nodiscard]] Volume<Real> section() const { return {scheme.columns, 1, scheme.levels}; }

  /// Renews all that follows from the surface pressure.
  void weigh() {
    const int columns = scheme.columns;
    const Pack<Real> standard = all<Real>(Scheme::standard_pressure);
    const Pack<Real> share = all<Real>(1.0 / scheme.levels);
    for (int j = 0; j < scheme.rows; ++j) {
      const Row<Real> p = excess(j);
      const Row<Real> m = mass(j);
      const Row<Real> slope = east_slope(j);
      p.wrap(columns);
      for (int i = 0; i < columns; i += pack_size<Real>) {
        m.set(i, share * (standard + p[i]));
        slope.set(i, (p[i + 1] - p[i]) / (standard + all<Real>(0.5) * (p[i] + p[i + 1])));
      }
      m.wrap(columns);
      slope.wrap(columns);
    }
    for (int j = 0; j < scheme.rows - 1; ++j) {
      const AtCorners<Real> m(scheme, mass, j);
      const Row<Real> south = excess(j);
      const Row<Real> north = excess(j + 1);
      const Row<Real> at_corners = corner_mass(j);
      const Row<Real> slope = north_slope(j);
      for (int i = 0; i < columns; i += pack_size<Real>) {
        const Pack<Real> half_mean = m.of_south * m.south[i] + m.of_north * m.north[i];
        at_corners.set(i, m[i]);
        slope.set(i, share * (north[i] - south[i]) / (half_mean + half_mean));
      }
      at_corners.wrap(columns);
      slope.wrap(columns);
    }
  }

  const Scheme& scheme;
  PolarFilter<Real> filter{scheme};

  /// The surface pressure less the standard one, which keeps more digits in single precision.
  Volume<Real> excess = surface();
  Carried now{volume(), volume(), volume()};

  /// The same in all volumes and sections.
  std::pair<std::ptrdiff_t, std::ptrdiff_t> descent{now.t.down(), now.t.depth()};

  Volume<Real> mass = surface();  ///< The weight of a layer, in Pa.
  Volume<Real> corner_mass = surface();
  /// The differences of ln ps across the east and north faces of the cells.
  Volume<Real> east_slope = surface();
  Volume<Real> north_slope = surface();

  Carried start{volume(), volume(), volume()};  ///< As at the start of the step.
  // As at the start of the round.
  Volume<Real> earlier_excess = surface();
  Carried earlier{volume(), volume(), volume()};

  /// The mass fluxes through each cell's east, north and lower face, summed over the round.
  Volume<Real> east_flux = volume();
  Volume<Real> north_flux = volume();
  Volume<Real> down_flux = volume();

  // Scratch space, which no stage leaves to another.
  std::array<Volume<Real>, 2> volumes{volume(), volume()};
  std::array<Volume<Real>, 2> sections{section(), section()};
  std::array<Volume<Real>, 2> faces{section(), section()};
  std::array<Volume<Real>, 3> surfaces{surface(), surface(), surface()};
};

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
