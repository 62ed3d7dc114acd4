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

/// Zeroed numbers that start on a vector boundary.
class AlignedNumbers {
 public:
  explicit AlignedNumbers(std::size_t count) : buffer_((count / lane_count) + 1) {
    std::fill_n(data(), count, 0.0);
  }
  double* data() { return reinterpret_cast<double*>(buffer_.data()); }

 private:
  LaneBuffer buffer_;
};

/// Inverts the five-point Laplacian exactly: a sine transform in z, then a cyclic system in x for
/// each mode. Modes are even or odd about mid-height, so folding the levels halves the transform.
class ChannelPoisson {
 public:
  explicit ChannelPoisson(const ChannelKernel& kernel)
      : k_(&kernel),
        row_(2 * kernel.half_width),
        folded_((kernel.flow.nx + group) * row_),
        modes_((kernel.flow.nx + group) * row_) {}

  /// Both fields point at the first level above the wall, in columns that lie `stride` apart. The
  /// profile `base`, which runs from wall to wall, is added to every column of the result.
  void solve(const double* HWY_RESTRICT vorticity, double* HWY_RESTRICT stream, std::size_t stride,
             const double* base) {
    const std::size_t levels = k_->levels;
    const std::size_t half = k_->half;
    const std::size_t odd = k_->half_width;
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      const double* column = vorticity + (i * stride);
      double* folded = folded_.data() + (i * row_);
      std::size_t j = 0;
      for (; j + lane_count <= half; j += lane_count) {
        const Lanes mirror = hn::Reverse(LaneTag(), load(column + levels - lane_count - j));
        store(load(column + j) + mirror, folded + j);
        store(load(column + j) - mirror, folded + odd + j);
      }
      for (; j < half; ++j) {
        folded[j] = column[j] + column[levels - 1 - j];
        folded[odd + j] = column[j] - column[levels - 1 - j];
      }
    }
    transform(k_->to_modes.data(), folded_.data(), modes_.data());
    for (std::size_t mode = 0; mode < odd; mode += lane_count) {
      sweep(mode, 0, static_cast<std::ptrdiff_t>(row_));
      sweep(mode, (k_->flow.nx - 1) * row_, -static_cast<std::ptrdiff_t>(row_));
    }
    transform(k_->to_levels.data(), modes_.data(), folded_.data());
    unfold(stream, stride, base + 1);
  }

 private:
  static constexpr std::size_t group = 8;  // Columns that share each load of the matrix.

  void transform(const double* HWY_RESTRICT matrices, const double* HWY_RESTRICT in,
                 double* HWY_RESTRICT out) const {
    const std::size_t half = k_->half;
    const std::size_t width = k_->half_width;
    const std::size_t row = row_;
    for (std::size_t i = 0; i < k_->flow.nx; i += group) {
      for (std::size_t at = 0; at < row; at += lane_count) {
        const std::size_t parity = at < width ? 0 : 1;
        const double* matrix = matrices + (parity * (half - 1) * width) + at;
        const double* factors = in + (i * row) + (parity * width);
        std::array<Lanes, group> sums;
        for (Lanes& sum : sums) sum = splat(0);
        for (std::size_t j = 0; j < half; ++j) {
          const Lanes entries = load(matrix + (j * width));
          for (std::size_t c = 0; c < group; ++c) {
            sums[c] = sums[c] + entries * splat(factors[(c * row) + j]);
          }
        }
        for (std::size_t c = 0; c < group; ++c) store(sums[c], out + ((i + c) * row) + at);
      }
    }
  }

  // Solves y_i = g_i + r y_i-1 round the ring, for one vector of modes of each parity. A first pass
  // from y = 0 finds the value that wraps round to the start.
  void sweep(std::size_t mode, std::size_t start, std::ptrdiff_t step) {
    const std::size_t odd = k_->half_width;
    const auto count = static_cast<std::ptrdiff_t>(k_->flow.nx);
    const Lanes r_even = load(&k_->decay[mode]);
    const Lanes r_odd = load(&k_->decay[odd + mode]);
    double* first = modes_.data() + start + mode;
    Lanes y_even = splat(0);
    Lanes y_odd = splat(0);
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      y_even = load(first + (i * step)) + r_even * y_even;
      y_odd = load(first + (i * step) + odd) + r_odd * y_odd;
    }
    y_even = y_even * load(&k_->wrap[mode]);
    y_odd = y_odd * load(&k_->wrap[odd + mode]);
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      double* g = first + (i * step);
      y_even = load(g) + r_even * y_even;
      y_odd = load(g + odd) + r_odd * y_odd;
      store(y_even, g);
      store(y_odd, g + odd);
    }
  }

  void unfold(double* HWY_RESTRICT stream, std::size_t stride, const double* base) {
    const std::size_t levels = k_->levels;
    const std::size_t half = k_->half;
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      const double* even = folded_.data() + (i * row_);
      const double* odd = even + k_->half_width;
      double* column = stream + (i * stride);
      std::size_t j = 0;
      for (; j + lane_count <= half; j += lane_count) {
        const std::size_t mirror = levels - lane_count - j;
        store(load(even + j) + load(odd + j) + load(base + j), column + j);
        store(hn::Reverse(LaneTag(), load(even + j) - load(odd + j)) + load(base + mirror),
              column + mirror);
      }
      for (; j < half; ++j) {
        column[j] = even[j] + odd[j] + base[j];
        column[levels - 1 - j] = even[j] - odd[j] + base[levels - 1 - j];
      }
      column[-1] = base[-1];
      column[levels] = base[levels];
    }
  }

  const ChannelKernel* k_;
  std::size_t row_;
  AlignedNumbers folded_;
  AlignedNumbers modes_;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
