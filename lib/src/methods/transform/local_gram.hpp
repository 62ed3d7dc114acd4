// Included once per instruction set; see lanes.hpp.
#if defined(DASIM_LOCAL_GRAM_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_LOCAL_GRAM_HPP
#undef DASIM_LOCAL_GRAM_HPP
#else
#define DASIM_LOCAL_GRAM_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "methods/transform/chebyshev.hpp"
#include "methods/transform/local_kernel.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
#include <cstdint>

namespace dasim::HWY_NAMESPACE {

/// C = S'WS for a group of neighbouring variables, one per lane. The lanes share the rows of S
/// that reach any of them, and differ only in their weights W.
class LocalGram {
 public:
  explicit LocalGram(const LocalTransform& problem)
      : problem_(&problem), height_(padded_members(problem.members)) {}

  /// Selects the group that starts at this variable. False if no observation affects the group.
  bool select(std::size_t first) {
    const BlockWeights& table = *problem_->weights;
    const std::span<const BlockWeights::Link> links = table.row(first / block_size);
    rows_.clear();
    sites_.clear();
    weights_.grow(links.size());
    Lanes trace = splat(0);
    for (const BlockWeights::Link link : links) {
      const Lanes weights = load(&table.weights(link)[first % block_size]);
      if (hn::AllTrue(LaneTag(), weights == splat(0))) continue;
      weights_[rows_.size()] = weights;
      rows_.push_back(&problem_->scaled_deviations[link.index * height_]);
      sites_.push_back(link.index);
      trace = hn::MulAdd(weights, splat(problem_->squares[link.index]), trace);
    }
    store(trace, trace_.data());
    return !hn::AllTrue(LaneTag(), trace == splat(0));
  }

  [[nodiscard]] Lanes trace() const { return load(trace_.data()); }

  [[nodiscard]] double largest_trace() const {
    return hn::AllTrue(LaneTag(), hn::IsFinite(trace())) ? largest(trace()) : HUGE_VAL;
  }
  [[nodiscard]] std::size_t observations() const { return rows_.size(); }

  enum class Way : std::uint8_t { series, tridiagonal, bidiagonal };

  /// Chooses the way that costs least, and forms C if that way needs it or gains by it.
  Way prepare() {
    // Forming C loses digits in proportion to its size. Shared by many layers, a few more are
    // spared.
    const std::size_t layers = problem_->layers;
    bound_ = largest_trace();
    if (!(bound_ <= (layers > 1 ? 0x1p17 : 0x1p14))) return Way::bidiagonal;
    // The cost of each way, in multiplications divided by N.
    const std::size_t count = rows_.size();
    const std::size_t forming = count * (height_ + panel_height) / 2;
    const std::size_t tridiagonal = (height_ * height_) + 200 + (layers * ((4 * height_) + 100));
    const std::size_t factored = layers * terms() * 2 * count;
    const std::size_t formed = forming + std::min(layers * terms() * height_, tridiagonal);
    const std::size_t bidiagonal = (4 * count * std::min(count, height_)) + (1000 * layers);
    if (bidiagonal < std::min(factored, formed)) return Way::bidiagonal;
    formed_ = formed < factored;
    if (!formed_) return Way::series;
    // The Frobenius norm is a tighter bound than the trace.
    bound_ = std::min(std::sqrt(largest(form())), bound_);
    return tridiagonal < layers * terms() * height_ ? Way::tridiagonal : Way::series;
  }

  /// No eigenvalue of C is larger.
  [[nodiscard]] double bound() const { return bound_; }

  /// The lower triangle of the C that was formed, row after row.
  void write_triangle(Lanes* entries) {
    for (std::size_t i = 0; i < problem_->members; ++i) {
      const std::size_t top = i / panel_height * panel_height;
      const Lanes* panel = matrix_.data() + (top * (top + panel_height) / 2) + (i - top);
      for (std::size_t j = 0; j <= i; ++j) *entries++ = panel[j * panel_height];
    }
  }

  /// Each row of W^(1/2) S, followed by its entry of W^(1/2) d.
  void write_weighted_rows(Lanes* entries) {
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const Lanes root = hn::Sqrt(weights_[k]);
      for (std::size_t j = 0; j < problem_->members; ++j) *entries++ = root * splat(rows_[k][j]);
      *entries++ = root * splat(problem_->scaled_innovation[sites_[k]]);
    }
  }

  /// result = S'W d.
  void weigh_innovation(Lanes* result) {
    work_.grow(rows_.size());
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      work_[k] = weights_[k] * splat(problem_->scaled_innovation[sites_[k]]);
    }
    combine_rows(work_.data(), result);
  }

  /// result = C v.
  void multiply(const Lanes* v, Lanes* result) {
    if (formed_) {
      multiply_formed(v, result);
    } else {
      multiply_factored(v, result);
    }
  }

 private:
  using Panel = std::array<Lanes, panel_height>;

  // As many rows as keep their sums in registers: AVX-512 has 32, the others 16.
  static constexpr std::size_t tile_height = lane_count == 8 ? 4 : 2;
  // So many observations at a time stay in the fastest cache.
  static constexpr std::size_t batch = 64;

  [[nodiscard]] std::size_t terms() const {
    const ChebyshevSeries* series = chebyshev_series(bound_);
    return series != nullptr ? series->inverse.size() : 100'000;
  }

  static double largest(Lanes values) { return hn::GetLane(hn::MaxOfLanes(LaneTag(), values)); }
  static HWY_INLINE Panel zero_panel() { return {splat(0), splat(0), splat(0), splat(0)}; }

  // Stores the lower triangle as panels of four rows, column after column up to and including the
  // diagonal tile. Returns the squared Frobenius norm.
  Lanes form() {
    matrix_.grow(height_ * (height_ + panel_height) / 2);
    work_.grow(batch * tile_height);
    Lanes norm = splat(0);
    for (std::size_t first = 0; first < rows_.size(); first += batch) {
      const std::size_t count = std::min(batch, rows_.size() - first);
      norm = splat(0);
      for (std::size_t row = 0; row < height_; row += tile_height) {
        weigh_rows(row, first, count);
        const std::size_t top = row / panel_height * panel_height;
        Lanes* panel = matrix_.data() + (top * (top + panel_height) / 2) + (row - top);
        for (std::size_t left = 0; left <= top; left += panel_height) {
          norm = hn::MulAdd(splat(left < top ? 2 : 1),
                            add_to_tile(left, first, count, panel + (left * panel_height)), norm);
        }
      }
    }
    return norm;
  }

  HWY_INLINE void weigh_rows(std::size_t row, std::size_t first, std::size_t count) {
    Lanes* HWY_RESTRICT weighted = work_.data();
    const Lanes* weights = weights_.data() + first;
    const double* const* rows = rows_.data() + first;
    for (std::size_t k = 0; k < count; ++k) {
      const Lanes weight = weights[k];
      const double* entries = rows[k] + row;
      for (std::size_t i = 0; i < tile_height; ++i) {
        weighted[(k * tile_height) + i] = weight * splat(entries[i]);
      }
    }
  }

  // Adds a batch of observations, and returns the tile's sum of squares.
  HWY_INLINE Lanes add_to_tile(std::size_t left, std::size_t first, std::size_t count,
                               Lanes* HWY_RESTRICT entries) {
    std::array<Panel, tile_height> sums;
    for (std::size_t i = 0; i < tile_height; ++i) {
      for (std::size_t j = 0; j < panel_height; ++j) {
        sums[i][j] = first == 0 ? splat(0) : entries[(j * panel_height) + i];
      }
    }
    const Lanes* weighted = work_.data();
    for (const double* row : std::span(rows_).subspan(first, count)) {
      for (std::size_t j = 0; j < panel_height; ++j) {
        const Lanes factor = splat(row[left + j]);
        for (std::size_t i = 0; i < tile_height; ++i) {
          sums[i][j] = hn::MulAdd(weighted[i], factor, sums[i][j]);
        }
      }
      weighted += tile_height;
    }
    Panel squares = zero_panel();
    for (std::size_t i = 0; i < tile_height; ++i) {
      for (std::size_t j = 0; j < panel_height; ++j) {
        entries[(j * panel_height) + i] = sums[i][j];
        squares[j] = hn::MulAdd(sums[i][j], sums[i][j], squares[j]);
      }
    }
    return (squares[0] + squares[1]) + (squares[2] + squares[3]);
  }

  // Each entry below the diagonal tiles is read once and serves its mirror image too.
  void multiply_formed(const Lanes* HWY_RESTRICT v, Lanes* HWY_RESTRICT result) {
    const Lanes* HWY_RESTRICT entry = matrix_.data();
    const std::size_t height = height_;
    for (std::size_t top = 0; top < height; top += panel_height) {
      const Panel own = {v[top], v[top + 1], v[top + 2], v[top + 3]};
      Panel sums = zero_panel();
      for (std::size_t j = 0; j < top; ++j, entry += panel_height) {
        Lanes mirrored = result[j];
        for (std::size_t i = 0; i < panel_height; ++i) {
          sums[i] = hn::MulAdd(entry[i], v[j], sums[i]);
          mirrored = hn::MulAdd(entry[i], own[i], mirrored);
        }
        result[j] = mirrored;
      }
      for (std::size_t j = 0; j < panel_height; ++j, entry += panel_height) {
        for (std::size_t i = 0; i < panel_height; ++i) {
          sums[i] = hn::MulAdd(entry[i], own[j], sums[i]);
        }
      }
      for (std::size_t i = 0; i < panel_height; ++i) result[top + i] = sums[i];
    }
  }

  void multiply_factored(const Lanes* HWY_RESTRICT v, Lanes* result) {
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const double* row = rows_[k];
      Panel sums = zero_panel();
      for (std::size_t top = 0; top < height_; top += panel_height) {
        for (std::size_t i = 0; i < panel_height; ++i) {
          sums[i] = hn::MulAdd(splat(row[top + i]), v[top + i], sums[i]);
        }
      }
      work_[k] = weights_[k] * ((sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
    combine_rows(work_.data(), result);
  }

  // result = S' factors.
  void combine_rows(const Lanes* HWY_RESTRICT factors, Lanes* HWY_RESTRICT result) const {
    for (std::size_t top = 0; top < height_; top += panel_height) {
      Panel sums = zero_panel();
      for (std::size_t k = 0; k < rows_.size(); ++k) {
        for (std::size_t i = 0; i < panel_height; ++i) {
          sums[i] = hn::MulAdd(splat(rows_[k][top + i]), factors[k], sums[i]);
        }
      }
      for (std::size_t i = 0; i < panel_height; ++i) result[top + i] = sums[i];
    }
  }

  const LocalTransform* problem_;
  std::size_t height_;
  std::vector<std::uint32_t> sites_;
  std::vector<const double*> rows_;
  std::array<double, lane_count> trace_{};
  LaneBuffer weights_;
  LaneBuffer work_;
  LaneBuffer matrix_;
  bool formed_ = false;
  double bound_ = 0;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
