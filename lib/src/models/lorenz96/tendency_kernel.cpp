#include "models/lorenz96/kernels.hpp"

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// A formula reads its neighbours through Inside (vectors) or Wrapping (scalars at the ring's seam).
struct Inside {
  std::size_t i;
  HWY_INLINE Lanes operator()(const double* x, int offset) const { return load(x + i + offset); }
  [[nodiscard]] static HWY_INLINE Lanes constant(double value) { return splat(value); }
};

struct Wrapping {
  std::ptrdiff_t i;
  std::ptrdiff_t size;
  HWY_INLINE double operator()(const double* x, int offset) const {
    const std::ptrdiff_t j = i + offset;
    return x[j < 0 ? j + size : j - (j < size ? 0 : size)];
  }
  [[nodiscard]] static HWY_INLINE double constant(double value) { return value; }
};

template <typename Formula>
HWY_INLINE void round_the_ring(std::size_t size, double* HWY_RESTRICT result,
                               const Formula& formula) {
  const auto n = static_cast<std::ptrdiff_t>(size);
  if (size < lane_count + 4) {
    for (std::ptrdiff_t i = 0; i < n; ++i) result[i] = formula(Wrapping{i, n});
    return;
  }
  result[0] = formula(Wrapping{0, n});
  result[1] = formula(Wrapping{1, n});
  const std::size_t last = size - 2 - lane_count;
  for (std::size_t i = 2; i < last; i += lane_count) store(formula(Inside{i}), result + i);
  store(formula(Inside{last}), result + last);
  result[n - 2] = formula(Wrapping{n - 2, n});
  result[n - 1] = formula(Wrapping{n - 1, n});
}

// A call left in these would make GCC skip `vzeroupper`, which halves the speed of their callers.
HWY_FLATTEN void ring_tendency(std::size_t size, double forcing, const double* x, double* result) {
  round_the_ring(size, result, [=](auto at) HWY_ATTR {
    return ((at(x, 1) - at(x, -2)) * at(x, -1)) - at(x, 0) + at.constant(forcing);
  });
}

HWY_FLATTEN void ring_tangent(std::size_t size, const double* x, const double* d, double* result) {
  round_the_ring(size, result, [=](auto at) HWY_ATTR {
    return ((at(d, 1) - at(d, -2)) * at(x, -1)) + ((at(x, 1) - at(x, -2)) * at(d, -1)) - at(d, 0);
  });
}

HWY_FLATTEN void ring_adjoint(std::size_t size, const double* x, const double* d, double* result) {
  round_the_ring(size, result, [=](auto at) HWY_ATTR {
    return (at(d, -1) * at(x, -2)) - (at(d, 2) * at(x, 1)) + (at(d, 1) * (at(x, 2) - at(x, -1))) -
           at(d, 0);
  });
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(ring_tendency);
HWY_EXPORT(ring_tangent);
HWY_EXPORT(ring_adjoint);

void TunedLorenz96Tendency::evaluate(const double* x, double* f) const {
  HWY_DYNAMIC_DISPATCH(ring_tendency)(variables, forcing, x, f);
}

void TunedLorenz96Tendency::tangent(const double* x, const double* d, double* f) const {
  HWY_DYNAMIC_DISPATCH(ring_tangent)(variables, x, d, f);
}

void TunedLorenz96Tendency::adjoint(const double* x, const double* d, double* f) const {
  HWY_DYNAMIC_DISPATCH(ring_adjoint)(variables, x, d, f);
}

}  // namespace dasim
#endif
