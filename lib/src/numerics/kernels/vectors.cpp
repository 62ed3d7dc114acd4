#include "numerics/kernels/vectors.hpp"

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

void update_both(std::size_t size, const double* k, const VectorUpdate& first,
                 const VectorUpdate& second) {
  const VectorUpdate a = first;
  const VectorUpdate b = second;
  std::size_t i = 0;
  for (; i + lane_count <= size; i += lane_count) {
    const Lanes slope = load(k + i);
    store(load(a.from + i) + splat(a.factor) * slope, a.to + i);
    store(load(b.from + i) + splat(b.factor) * slope, b.to + i);
  }
  for (; i < size; ++i) {
    a.to[i] = a.from[i] + (a.factor * k[i]);
    b.to[i] = b.from[i] + (b.factor * k[i]);
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(update_both);

void update_vectors(std::size_t size, const double* k, const VectorUpdate& first,
                    const VectorUpdate& second) {
  HWY_DYNAMIC_DISPATCH(update_both)(size, k, first, second);
}

}  // namespace dasim
#endif
