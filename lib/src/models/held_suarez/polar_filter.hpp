// Damps the short zonal waves near the poles, which would otherwise limit the time step.
#if defined(DASIM_HELD_SUAREZ_POLAR_FILTER_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_POLAR_FILTER_HPP
#undef DASIM_HELD_SUAREZ_POLAR_FILTER_HPP
#else
#define DASIM_HELD_SUAREZ_POLAR_FILTER_HPP
#endif

#include <array>
#include <cmath>

#include "models/held_suarez/scheme.hpp"
#include "models/held_suarez/volume.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

/// The filter is a cyclic convolution. The sums and the differences of opposite points hold the
/// even and the odd wavenumbers, and filtering them apart halves the work.
template <typename Real>
class PolarFilter {
 public:
  using Circle = CirculationScheme::Circle;

  explicit PolarFilter(const CirculationScheme& scheme)
      : columns_(scheme.columns),
        half_(columns_ / 2),
        levels_(scheme.levels),
        spacing_(scheme.spacing),
        weights_(columns_ + (2 * width), scheme.rows + 1, 2),
        parts_(columns_ + (2 * width), 2, levels_ + batch),
        removed_(columns_ + (2 * width), 2, levels_ + batch),
        turn_(columns_, 1, 2) {
    for (int j = 0; j < scheme.rows / 2; ++j) {
      store_weights(scheme.cells(j));
      store_weights(scheme.corners(j));
    }
    for (int i = 0; i < columns_; ++i) {
      turn_(0, 0).values[i] = static_cast<Real>(std::sin((i + 1) * spacing_));
      turn_(0, 1).values[i] = static_cast<Real>(std::cos((i + 1) * spacing_));
    }
  }

  /// Filters all levels of row j, as lying on the circle.
  void apply(const Circle& circle, const Volume<Real>& field, int j) const {
    if (circle.removed.empty()) return;
    const int columns = columns_;
    const int half = half_;
    for (int k = 0; k < levels_; ++k) {
      const Row<Real> x = field(j, k);
      const Row<Real> even = parts_(0, k);
      const Row<Real> odd = parts_(1, k);
      for (int i = 0; i < half; i += width) {
        const Pack<Real> own = x[i];
        const Pack<Real> opposite = x[i + half];
        even.set(i, own + opposite);
        odd.set(i, own - opposite);
      }
    }
    for (int k = 0; k < levels_; k += batch) {
      for (const int parity : {0, 1}) convolve(weights_(number_of(circle), parity), parity, k);
    }
    for (int k = 0; k < levels_; ++k) {
      const Row<Real> even = removed_(0, k);
      const Row<Real> odd = removed_(1, k);
      const Row<Real> whole = removed_(-1, k);
      for (int i = 0; i < half; i += width) whole.set(i, even[i] + odd[i]);
      for (int i = 0; i < half; i += width) whole.set(half + i, even[i] - odd[i]);
    }
    for (int k = 0; k < levels_; ++k) {
      const Row<Real> x = field(j, k);
      const Row<Real> whole = removed_(-1, k);
      for (int i = 0; i < columns; i += width) x.set(i, x[i] - whole[i]);
    }
  }

  /// A vector is filtered along two fixed axes, so that a flow across the pole stays.
  void apply(const Circle& circle, const Volume<Real>& u, const Volume<Real>& v, int j) const {
    if (circle.removed.empty()) return;
    const Pack<Real> side = all<Real>(circle.latitude < 0 ? 1 : -1);
    const Row<Real> sin = turn_(0, 0);
    const Row<Real> cos = turn_(0, 1);
    const Row<Real> x = u(j);
    const Row<Real> y = v(j);
    const int columns = columns_;
    const std::ptrdiff_t down = u.down();
    const std::ptrdiff_t depth = u.depth();
    // The change of axes is a reflection, and so undoes itself.
    const auto reflect = [&]() HWY_ATTR {
      for (int i = 0; i < columns; i += width) {
        const Pack<Real> s = sin[i];
        const Pack<Real> c = side * cos[i];
        for (std::ptrdiff_t at = i; at < depth; at += down) {
          const Pack<Real> first = x[at];
          const Pack<Real> second = y[at];
          x.set(at, second * c - first * s);
          y.set(at, first * c + second * s);
        }
      }
    };
    reflect();
    apply(circle, u, j);
    apply(circle, v, j);
    reflect();
  }

 private:
  static constexpr int width = pack_size<Real>;
  static constexpr int batch = 5;  // Levels whose sums stay in registers together.

  // Both hemispheres share their weights.
  [[nodiscard]] int number_of(const Circle& circle) const {
    return static_cast<int>((2 * std::abs(circle.latitude) / spacing_) + 0.25);
  }

  // Entry half + d is the weight at the distance d, which may be negative.
  void store_weights(const Circle& circle) {
    for (int i = 0; i < columns_ && !circle.removed.empty(); ++i) {
      const double near = circle.removed[static_cast<std::size_t>((i + half_) % columns_)];
      const double opposite = circle.removed[static_cast<std::size_t>(i)];
      weights_(number_of(circle), 0).values[i] = static_cast<Real>((near + opposite) / 2);
      weights_(number_of(circle), 1).values[i] = static_cast<Real>((near - opposite) / 2);
    }
  }

  HWY_NOINLINE void convolve(Row<Real> weights, int parity, int first_level) const {
    const Real* const parts = parts_(parity, first_level).values;
    const Row<Real> to = removed_(parity, first_level);
    const std::ptrdiff_t down = parts_.down();  // The same in both.
    const std::ptrdiff_t half = half_;
    for (std::ptrdiff_t i = 0; i < half; i += 2 * std::ptrdiff_t{width}) {
      std::array<Pack<Real>, batch> west;
      std::array<Pack<Real>, batch> east;
      west.fill(all<Real>(0));
      east.fill(all<Real>(0));
      for (std::ptrdiff_t from = 0; from < half; ++from) {
        const Pack<Real> to_west = weights[half + i - from];
        const Pack<Real> to_east = weights[half + i - from + width];
#pragma GCC unroll 5
        for (std::size_t k = 0; k < batch; ++k) {
          const Pack<Real> x = hn::Set(hn::ScalableTag<Real>(),
                                       parts[from + (static_cast<std::ptrdiff_t>(k) * down)]);
          west[k] += to_west * x;
          east[k] += to_east * x;
        }
      }
#pragma GCC unroll 5
      for (std::size_t k = 0; k < batch; ++k) {
        const std::ptrdiff_t at = i + (static_cast<std::ptrdiff_t>(k) * down);
        to.set(at, west[k]);
        to.set(at + width, east[k]);
      }
    }
  }

  int columns_;
  int half_;
  int levels_;
  double spacing_;
  Volume<Real> weights_;
  Volume<Real> parts_;
  Volume<Real> removed_;
  Volume<Real> turn_;
};

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
