// Short names for a vector of doubles. Highway compiles each kernel once per instruction set, and
// this guard, in Highway's idiom, lets the header in once for each.
#if defined(DASIM_LANES_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_LANES_HPP
#undef DASIM_LANES_HPP
#else
#define DASIM_LANES_HPP
#endif

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <new>
#include <type_traits>

#include "numerics/block_weights.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using LaneTag = hn::CappedTag<double, block_size>;
using Lanes = hn::Vec<LaneTag>;
inline constexpr std::size_t lane_count = hn::MaxLanes(LaneTag());

HWY_INLINE Lanes splat(double value) { return hn::Set(LaneTag(), value); }
HWY_INLINE Lanes load(const double* from) { return hn::LoadU(LaneTag(), from); }
HWY_INLINE void store(Lanes values, double* to) { hn::StoreU(values, LaneTag(), to); }

/// Reads at most `count` numbers; further lanes are 0.
HWY_INLINE Lanes load_first(const double* from, std::size_t count) {
  if (count >= lane_count) return load(from);
  std::array<double, lane_count> padded{};
  std::copy_n(from, count, padded.data());
  return load(padded.data());
}

/// Writes at most `count` numbers.
HWY_INLINE void store_first(Lanes values, std::size_t count, double* to) {
  if (count >= lane_count) {
    store(values, to);
    return;
  }
  std::array<double, lane_count> padded{};
  store(values, padded.data());
  std::copy_n(padded.data(), count, to);
}

/// The widest vector of floats or doubles, for kernels that offer both precisions.
template <typename Real>
using Pack = hn::Vec<hn::ScalableTag<Real>>;
template <typename Real>
inline constexpr int pack_size = static_cast<int>(hn::MaxLanes(hn::ScalableTag<Real>()));

template <typename Real>
HWY_INLINE Pack<Real> all(double value) {
  return hn::Set(hn::ScalableTag<Real>(), static_cast<Real>(value));
}

template <typename Real>
HWY_INLINE Pack<Real> pack_at(const Real* from) {
  return hn::LoadU(hn::ScalableTag<Real>(), from);
}

template <typename Real>
HWY_INLINE void put(Pack<Real> values, Real* to) {
  hn::StoreU(values, hn::ScalableTag<Real>(), to);
}

/// a b + c. Only floats are fused: a truth is double, and must have the same bits everywhere.
template <typename Vector>
HWY_INLINE Vector multiply_add(Vector a, Vector b, Vector c) {
  if constexpr (std::is_same_v<hn::TFromV<Vector>, float>) {
    return hn::MulAdd(a, b, c);
  } else {
    return (a * b) + c;
  }
}

/// c - a b, likewise.
template <typename Vector>
HWY_INLINE Vector subtract_product(Vector a, Vector b, Vector c) {
  if constexpr (std::is_same_v<hn::TFromV<Vector>, float>) {
    return hn::NegMulAdd(a, b, c);
  } else {
    return c - (a * b);
  }
}

/// Zeroed numbers that start on a vector boundary.
template <typename Real>
class AlignedNumbers {
 public:
  explicit AlignedNumbers(std::size_t count) : storage_(hwy::AllocateAligned<Real>(count)) {
    if (!storage_) throw std::bad_alloc();
    std::fill_n(data(), count, Real{0});
  }
  [[nodiscard]] Real* data() const { return storage_.get(); }

 private:
  decltype(hwy::AllocateAligned<Real>(0)) storage_;
};

/// Uninitialized room for vectors. The standard containers are compiled for the baseline
/// instructions, and so cannot be trusted with the alignment of wider vectors.
class LaneBuffer {
 public:
  explicit LaneBuffer(std::size_t count = 1) { grow(count); }

  /// Makes room for `count` vectors, and may lose the contents.
  void grow(std::size_t count) {
    if (count <= capacity_) return;
    storage_ = hwy::AllocateAligned<double>(count * lane_count);
    if (!storage_) throw std::bad_alloc();
    capacity_ = count;
  }

  Lanes* data() { return reinterpret_cast<Lanes*>(storage_.get()); }
  Lanes& operator[](std::size_t i) { return data()[i]; }

 private:
  decltype(hwy::AllocateAligned<double>(0)) storage_;
  std::size_t capacity_ = 0;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
