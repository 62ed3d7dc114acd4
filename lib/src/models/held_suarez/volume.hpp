// Fields as circles of latitude, of which a vector takes several neighbouring points at once.
#if defined(DASIM_HELD_SUAREZ_VOLUME_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_HELD_SUAREZ_VOLUME_HPP
#undef DASIM_HELD_SUAREZ_VOLUME_HPP
#else
#define DASIM_HELD_SUAREZ_VOLUME_HPP
#endif

#include <algorithm>
#include <cstring>
#include <new>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE::circulation {

/// One circle of one level. `row[i]` holds the points from i eastwards. The last vector may reach
/// beyond the circle, and what it computes there is never used.
template <typename Real>
struct Row {
  HWY_INLINE Pack<Real> operator[](std::ptrdiff_t i) const {
    return hn::LoadU(hn::ScalableTag<Real>(), values + i);
  }
  HWY_INLINE void set(std::ptrdiff_t i, Pack<Real> pack) const {
    hn::StoreU(pack, hn::ScalableTag<Real>(), values + i);
  }
  HWY_INLINE void add(std::ptrdiff_t i, Pack<Real> pack) const { set(i, (*this)[i] + pack); }
  /// Repeats two points beyond either end, so that every point has its neighbours beside it.
  HWY_INLINE void wrap(int columns) const {
    std::memcpy(values - 2, values + columns - 2, 2 * sizeof(Real));
    std::memcpy(values + columns, values, 2 * sizeof(Real));
  }

  Real* values;
};

/// The rows from -1 to `rows` - 1, each with its levels. They start as 0.
template <typename Real>
class Volume {
 public:
  Volume(int columns, int rows, int levels)
      : columns_(columns),
        stride_((columns + (2 * line) - 1) / line * line),
        levels_(levels),
        size_(static_cast<std::size_t>(line + (stride_ * levels * (rows + 1)))),
        storage_(hwy::AllocateAligned<Real>(size_)) {
    if (!storage_) throw std::bad_alloc();
    clear();
  }

  HWY_INLINE Row<Real> operator()(int j, int k = 0) const {
    return {storage_.get() + line + (stride_ * ((levels_ * (j + 1)) + k))};
  }
  /// From a point to the one below it. Stages with weights that all levels share walk down columns.
  [[nodiscard]] std::ptrdiff_t down() const { return stride_; }
  /// From the top of a column to beyond its bottom.
  [[nodiscard]] std::ptrdiff_t depth() const { return stride_ * levels_; }
  HWY_INLINE void wrap(int j) const {
    const int columns = columns_;
    Real* const end = (*this)(j).values + depth();
    for (Real* values = end - depth(); values != end; values += stride_) {
      Row<Real>{values}.wrap(columns);
    }
  }
  void clear() { std::fill_n(storage_.get(), size_, Real{0}); }
  void copy(const Volume& other) { std::copy_n(other.storage_.get(), size_, storage_.get()); }

 private:
  static constexpr std::ptrdiff_t line = 64 / sizeof(Real);  // Of the cache, and the widest vector.

  int columns_;
  std::ptrdiff_t stride_;
  std::ptrdiff_t levels_;
  std::size_t size_;
  decltype(hwy::AllocateAligned<Real>(0)) storage_;
};

}  // namespace dasim::HWY_NAMESPACE::circulation
HWY_AFTER_NAMESPACE();

#endif
