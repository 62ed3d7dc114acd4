// Included once per instruction set; see lanes.hpp.
#if defined(DASIM_CHANNEL_POISSON_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_CHANNEL_POISSON_HPP
#undef DASIM_CHANNEL_POISSON_HPP
#else
#define DASIM_CHANNEL_POISSON_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <vector>

#include "models/boussinesq/channel_kernel.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {

template <typename From, typename To>
HWY_INLINE void convert(const From* from, std::size_t count, To* to) {
  for (std::size_t i = 0; i < count; ++i) to[i] = static_cast<To>(from[i]);
}

/// Inverts the five-point Laplacian exactly: a sine transform in z, then a cyclic system in x for
/// each mode. Modes are even or odd about mid-height, so folding the levels halves the transform.
template <typename Real>
class ChannelPoisson {
 public:
  static constexpr auto lanes = static_cast<std::size_t>(pack_size<Real>);
  static constexpr std::size_t padded(std::size_t count) {
    return (count + lanes - 1) / lanes * lanes;
  }

  explicit ChannelPoisson(const ChannelKernel& kernel)
      : k_(&kernel),
        half_width_(padded(kernel.half)),
        row_(2 * half_width_),
        to_modes_(padded_rows(kernel.to_modes)),
        to_levels_(padded_rows(kernel.to_levels)),
        decay_(padded_rows(kernel.decay)),
        wrap_(padded_rows(kernel.wrap)),
        folded_((kernel.flow.nx + group) * row_),
        modes_((kernel.flow.nx + group) * row_) {}

  /// Both fields point at the first level above the wall, in columns that lie `stride` apart. The
  /// profile `base`, which runs from wall to wall, is added to every column of the result.
  void solve(const Real* HWY_RESTRICT vorticity, Real* HWY_RESTRICT stream, std::size_t stride,
             const Real* base) {
    const std::size_t levels = k_->levels;
    const std::size_t half = k_->half;
    const std::size_t odd = half_width_;
    const std::size_t vectored = half >= lanes ? half : 0;
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      const Real* column = vorticity + (i * stride);
      Real* folded = folded_.data() + (i * row_);
      // The last vector overlaps the one before it.
      for (std::size_t first = 0; first < vectored; first += lanes) {
        const std::size_t j = std::min(first, half - lanes);
        const Pack<Real> mirror =
            hn::Reverse(hn::ScalableTag<Real>(), pack_at(column + levels - lanes - j));
        put(pack_at(column + j) + mirror, folded + j);
        put(pack_at(column + j) - mirror, folded + odd + j);
      }
      for (std::size_t j = vectored; j < half; ++j) {
        folded[j] = column[j] + column[levels - 1 - j];
        folded[odd + j] = column[j] - column[levels - 1 - j];
      }
    }
    transform(to_modes_.data(), folded_.data(), modes_.data());
    for (std::size_t mode = 0; mode < odd; mode += lanes) {
      sweep(mode, 0, static_cast<std::ptrdiff_t>(row_));
      sweep(mode, (k_->flow.nx - 1) * row_, -static_cast<std::ptrdiff_t>(row_));
    }
    transform(to_levels_.data(), modes_.data(), folded_.data());
    unfold(stream, stride, base + 1);
  }

 private:
  static constexpr std::size_t group = 8;  // Columns that share each load of the matrix.

  [[nodiscard]] AlignedNumbers<Real> padded_rows(const std::vector<double>& table) const {
    const std::size_t half = k_->half;
    AlignedNumbers<Real> rows(table.size() / half * half_width_);
    for (std::size_t row = 0; row < table.size() / half; ++row) {
      convert(&table[row * half], half, rows.data() + (row * half_width_));
    }
    return rows;
  }

  void transform(const Real* HWY_RESTRICT matrices, const Real* HWY_RESTRICT in,
                 Real* HWY_RESTRICT out) const {
    const std::size_t half = k_->half;
    const std::size_t width = half_width_;
    const std::size_t row = row_;
    for (std::size_t i = 0; i < k_->flow.nx; i += group) {
      for (std::size_t at = 0; at < row; at += lanes) {
        const std::size_t parity = at < width ? 0 : 1;
        const Real* matrix = matrices + (parity * (half - 1) * width) + at;
        const Real* factors = in + (i * row) + (parity * width);
        std::array<Pack<Real>, group> sums;
        for (Pack<Real>& sum : sums) sum = all<Real>(0);
        for (std::size_t j = 0; j < half; ++j) {
          const Pack<Real> entries = pack_at(matrix + (j * width));
          for (std::size_t c = 0; c < group; ++c) {
            sums[c] = multiply_add(
                entries, hn::Set(hn::ScalableTag<Real>(), factors[(c * row) + j]), sums[c]);
          }
        }
        for (std::size_t c = 0; c < group; ++c) put(sums[c], out + ((i + c) * row) + at);
      }
    }
  }

  // Solves y_i = g_i + r y_i-1 round the ring, for one vector of modes of each parity. A first pass
  // from y = 0 finds the value that wraps round to the start.
  void sweep(std::size_t mode, std::size_t start, std::ptrdiff_t step) {
    const std::size_t odd = half_width_;
    const auto count = static_cast<std::ptrdiff_t>(k_->flow.nx);
    const Pack<Real> r_even = pack_at(decay_.data() + mode);
    const Pack<Real> r_odd = pack_at(decay_.data() + odd + mode);
    Real* first = modes_.data() + start + mode;
    Pack<Real> y_even = all<Real>(0);
    Pack<Real> y_odd = all<Real>(0);
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      y_even = multiply_add(r_even, y_even, pack_at(first + (i * step)));
      y_odd = multiply_add(r_odd, y_odd, pack_at(first + (i * step) + odd));
    }
    y_even = y_even * pack_at(wrap_.data() + mode);
    y_odd = y_odd * pack_at(wrap_.data() + odd + mode);
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      Real* g = first + (i * step);
      y_even = multiply_add(r_even, y_even, pack_at(g));
      y_odd = multiply_add(r_odd, y_odd, pack_at(g + odd));
      put(y_even, g);
      put(y_odd, g + odd);
    }
  }

  void unfold(Real* HWY_RESTRICT stream, std::size_t stride, const Real* base) {
    const std::size_t levels = k_->levels;
    const std::size_t half = k_->half;
    const std::size_t vectored = half >= lanes ? half : 0;
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      const Real* even = folded_.data() + (i * row_);
      const Real* odd = even + half_width_;
      Real* column = stream + (i * stride);
      for (std::size_t first = 0; first < vectored; first += lanes) {
        const std::size_t j = std::min(first, half - lanes);
        const std::size_t mirror = levels - lanes - j;
        put(pack_at(even + j) + pack_at(odd + j) + pack_at(base + j), column + j);
        put(hn::Reverse(hn::ScalableTag<Real>(), pack_at(even + j) - pack_at(odd + j)) +
                pack_at(base + mirror),
            column + mirror);
      }
      for (std::size_t j = vectored; j < half; ++j) {
        column[j] = even[j] + odd[j] + base[j];
        column[levels - 1 - j] = even[j] - odd[j] + base[levels - 1 - j];
      }
      column[-1] = base[-1];
      column[levels] = base[levels];
    }
  }

  const ChannelKernel* k_;
  std::size_t half_width_;
  std::size_t row_;
  AlignedNumbers<Real> to_modes_;
  AlignedNumbers<Real> to_levels_;
  AlignedNumbers<Real> decay_;
  AlignedNumbers<Real> wrap_;
  AlignedNumbers<Real> folded_;
  AlignedNumbers<Real> modes_;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
