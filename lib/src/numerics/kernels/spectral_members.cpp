#include "numerics/spectral_members.hpp"

#include <algorithm>
#include <bit>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

/// One complex number for each member.
struct Waves {
  Pack<float> re;
  Pack<float> im;
};

HWY_INLINE Pack<float> each(float value) { return hn::Set(hn::ScalableTag<float>(), value); }
HWY_INLINE Waves operator+(Waves a, Waves b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Waves operator-(Waves a, Waves b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Waves plus_i(Waves a, Waves b) { return {a.re - b.im, a.im + b.re}; }
HWY_INLINE Waves minus_i(Waves a, Waves b) { return {a.re + b.im, a.im - b.re}; }
HWY_INLINE Waves conjugate(Waves a) { return {a.re, hn::Neg(a.im)}; }

HWY_INLINE Waves times(const std::complex<float>& w, Waves z) {
  const Pack<float> c = each(w.real());
  const Pack<float> s = each(w.imag());
  return {subtract_product(s, z.im, c * z.re), multiply_add(s, z.re, c * z.im)};
}

HWY_INLINE Waves over(const std::complex<float>& root, Waves z) {
  const Pack<float> c = each(root.real());
  const Pack<float> s = each(root.imag());
  return {multiply_add(s, z.im, c * z.re), subtract_product(s, z.re, c * z.im)};
}

HWY_INLINE Waves add_times(Waves base, const std::complex<float>& w, Waves z) {
  const Pack<float> c = each(w.real());
  const Pack<float> s = each(w.imag());
  return {subtract_product(s, z.im, multiply_add(c, z.re, base.re)),
          multiply_add(s, z.re, multiply_add(c, z.im, base.im))};
}

/// Real fields are transformed as complex ones of half the size, with even nodes as the real parts
/// and odd nodes as the imaginary ones (Cooley et al. 1970).
class MemberStepper {
 public:
  static constexpr auto lanes = static_cast<std::size_t>(pack_size<float>);

  explicit MemberStepper(const SpectralTables& tables)
      : t_(&tables),
        half_(tables.size / 2),
        numbers_(2 * lanes * ((2 * half_) + gap + (6 * tables.pairs.size()))),
        grid_(reinterpret_cast<Waves*>(numbers_.data())),
        growth_(grid_ + half_ + gap),
        states_(reinterpret_cast<ModeState*>(growth_ + half_)) {}

  void advance(std::span<double> states, std::size_t steps) {
    const std::size_t size = t_->size;
    const std::size_t count = states.size() / size;
    float* nodes = numbers_.data();
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < lanes; ++j) {
        nodes[(i * lanes) + j] =
            j < count ? scale() * static_cast<float>(states[(j * size) + i]) : 0;
      }
    }
    to_modes(grid_);
    change_modes([](const SpectralMode& /*mode*/, ModeState& state, Waves u, Waves /*growth*/)
                     HWY_ATTR {
                       state.v = u;
                       return u;
                     });
    for (std::size_t i = 0; i < steps; ++i) step();
    for (std::size_t j = 0; j < count; ++j) {
      for (std::size_t i = 0; i < size; ++i) states[(j * size) + i] = nodes[(i * lanes) + j];
    }
  }

 private:
  static constexpr std::size_t gap = 5;  // Keeps the two fields out of each other's cache sets.
  enum Weight : std::uint8_t { whole, halfway, q, f1, f2, f3 };
  using Weights = std::array<std::complex<float>, 6>;

  struct ModeState {
    Waves v;
    Waves last;  // The last stage, but for the third stage's terms.
    Waves sum;
  };

  // SpectralStepper::step, with the sums taken as the terms come. Each stage returns the next.
  void step() {
    stage([](const Weights& w, ModeState& s, Waves terms) HWY_ATTR {
      s.sum = add_times(times(w[whole], s.v), w[f1], terms);
      s.v = times(w[halfway], s.v);
      const Waves push = times(w[q], terms);
      const Waves next = s.v + push;
      s.last = times(w[halfway], next) - push;
      return next;
    });
    stage([](const Weights& w, ModeState& s, Waves terms) HWY_ATTR {
      s.sum = add_times(s.sum, w[f2], terms);
      return add_times(s.v, w[q], terms);
    });
    stage([](const Weights& w, ModeState& s, Waves terms) HWY_ATTR {
      s.sum = add_times(s.sum, w[f2], terms);
      return add_times(s.last, w[q], terms + terms);
    });
    stage([](const Weights& w, ModeState& s, Waves terms) HWY_ATTR {
      s.v = add_times(s.sum, w[f3], terms);
      return s.v;
    });
  }

  // The terms are d/dx (q u^2 + p u) + s u.
  template <typename Rule>
  HWY_INLINE void stage(const Rule rule) {
    transform_flux_and_growth();
    change_modes(
        [rule](const SpectralMode& mode, ModeState& state, Waves flux, Waves growth) HWY_ATTR {
          const Pack<float> k = each(mode.wavenumber);
          return rule(
              mode.weights, state,
              Waves{subtract_product(k, flux.im, growth.re), multiply_add(k, flux.re, growth.im)});
        });
  }

  // What the two transforms leave out.
  [[nodiscard]] float scale() const { return 0.5F / static_cast<float>(t_->size); }

  void transform_flux_and_growth() {
    const Pack<float> factor = each(scale());
    const Pack<float> quadratic = each(t_->quadratic);
    const float* p = t_->drift.data();
    const float* s = t_->growth.data();
    Waves* grid = grid_;
    Waves* growth = growth_;
    for (std::size_t j = 0, count = half_; j < count; ++j) {
      const Waves u = grid[j];
      const Waves scaled = {factor * u.re, factor * u.im};
      growth[j] = {each(s[2 * j]) * scaled.re, each(s[(2 * j) + 1]) * scaled.im};
      grid[j] = {scaled.re * multiply_add(quadratic, u.re, each(p[2 * j])),
                 scaled.im * multiply_add(quadratic, u.im, each(p[(2 * j) + 1]))};
    }
    to_modes(growth);
    to_modes(grid);
  }

  // Separates each pair of modes in both fields, lets `change` make one new mode of the two, and
  // brings those back to the grid.
  template <typename Change>
  HWY_INLINE void change_modes(const Change change) {
    Waves* grid = grid_;
    const Waves* growth = growth_;
    ModeState* state = states_;
    for (const ModePair& pair : t_->pairs) {
      const std::size_t low = pair.low.slot;
      const std::size_t high = pair.high.slot;
      const Waves even = grid[low] + conjugate(grid[high]);
      const Waves odd = times(pair.root, grid[low] - conjugate(grid[high]));
      const Waves even_growth = growth[low] + conjugate(growth[high]);
      const Waves odd_growth = times(pair.root, growth[low] - conjugate(growth[high]));
      Waves mirror = {each(0), each(0)};
      if (pair.high.kept) {
        mirror = conjugate(change(pair.high, *state++, conjugate(plus_i(even, odd)),
                                  conjugate(plus_i(even_growth, odd_growth))));
      }
      const Waves own =
          change(pair.low, *state++, minus_i(even, odd), minus_i(even_growth, odd_growth));
      const Waves turned = over(pair.root, own - mirror);
      grid[high] = conjugate(minus_i(own + mirror, turned));
      grid[low] = plus_i(own + mirror, turned);
    }
    from_modes(grid);
  }

  // Decimation in frequency, two halvings at a time. The modes come out in their slots.
  void to_modes(Waves* z) const {
    const std::complex<float>* roots = t_->roots.data();
    const std::size_t count = half_;
    std::size_t length = count;
    for (; length >= 4; length /= 4) {
      const std::size_t quarter = length / 4;
      const std::size_t stride = 2 * count / length;
      for (std::size_t first = 0; first < count; first += length) {
        for (std::size_t j = 0; j < quarter; ++j) {
          Waves* x = z + first + j;
          const Waves a = x[0] + x[2 * quarter];
          const Waves b = x[0] - x[2 * quarter];
          const Waves c = x[quarter] + x[3 * quarter];
          const Waves d = x[quarter] - x[3 * quarter];
          const auto turned = [&](std::size_t power, Waves value) HWY_ATTR {
            return j == 0 ? value : times(roots[power * j * stride], value);
          };
          x[0] = a + c;
          x[quarter] = turned(2, a - c);
          x[2 * quarter] = turned(1, minus_i(b, d));
          x[3 * quarter] = turned(3, plus_i(b, d));
        }
      }
    }
    if (length == 2) transform_pairs(z);
  }

  // The conjugate transpose of to_modes.
  void from_modes(Waves* z) const {
    const std::complex<float>* roots = t_->roots.data();
    const std::size_t count = half_;
    const bool pairs = std::countr_zero(count) % 2 == 1;
    if (pairs) transform_pairs(z);
    for (std::size_t length = pairs ? 8 : 4; length <= count; length *= 4) {
      const std::size_t quarter = length / 4;
      const std::size_t stride = 2 * count / length;
      for (std::size_t first = 0; first < count; first += length) {
        for (std::size_t j = 0; j < quarter; ++j) {
          Waves* x = z + first + j;
          const auto turned = [&](std::size_t power, Waves value) HWY_ATTR {
            return j == 0 ? value : over(roots[power * j * stride], value);
          };
          const Waves second = turned(2, x[quarter]);
          const Waves third = turned(1, x[2 * quarter]);
          const Waves fourth = turned(3, x[3 * quarter]);
          const Waves a = x[0] + second;
          const Waves b = x[0] - second;
          const Waves c = third + fourth;
          const Waves d = third - fourth;
          x[0] = a + c;
          x[quarter] = plus_i(b, d);
          x[2 * quarter] = a - c;
          x[3 * quarter] = minus_i(b, d);
        }
      }
    }
  }

  void transform_pairs(Waves* z) const {
    for (std::size_t j = 0; j < half_; j += 2) {
      const Waves sum = z[j] + z[j + 1];
      z[j + 1] = z[j] - z[j + 1];
      z[j] = sum;
    }
  }

  const SpectralTables* t_;
  std::size_t half_;

  AlignedNumbers<float> numbers_;
  Waves* grid_;
  Waves* growth_;
  ModeState* states_;
};

void spectral_member_steps(const SpectralTables& tables, std::span<double> states,
                           std::size_t steps) {
  MemberStepper stepper(tables);
  const std::size_t group = MemberStepper::lanes * tables.size;
  for (std::size_t first = 0; first < states.size(); first += group) {
    stepper.advance(states.subspan(first, std::min(group, states.size() - first)), steps);
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(spectral_member_steps);

void advance_spectral_members(const SpectralTables& tables, std::span<double> states,
                              std::size_t steps) {
  HWY_DYNAMIC_DISPATCH(spectral_member_steps)(tables, states, steps);
}

}  // namespace dasim
#endif
