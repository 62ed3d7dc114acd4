#include "methods/transform/symmetric_kernel.hpp"

#include <algorithm>
#include <array>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// Computes the tiles on and below the diagonal. Those at the edge overlap their neighbours.
void lower_product(const ProductParts& parts) {
  constexpr std::size_t vectors = block_size / lane_count;
  constexpr std::size_t columns = vectors == 1 ? 8 : 4;
  const auto [n, depth, factor, a, b, shift, result] = parts;
  for (std::size_t left = 0; left < n; left += columns) {
    const std::size_t j = std::min(left, n - columns);
    for (std::size_t top = j / block_size * block_size; top < n; top += block_size) {
      const std::size_t i = std::min(top, n - block_size);
      std::array<Lanes, vectors * columns> sums;
      for (Lanes& sum : sums) sum = splat(0);
      for (std::size_t k = 0; k < depth * n; k += n) {
        for (std::size_t t = 0; t < sums.size(); ++t) {
          sums[t] = hn::MulAdd(load(a + k + i + (t % vectors * lane_count)),
                               splat(b[k + j + (t / vectors)]), sums[t]);
        }
      }
#pragma GCC unroll 32
      for (std::size_t t = 0; t < sums.size(); ++t) {
        const std::size_t at = ((j + (t / vectors)) * n) + i + (t % vectors * lane_count);
        store(hn::MulAdd(splat(factor), sums[t], load(shift + at)), result + at);
      }
    }
  }
  for (std::size_t j = block_size; j < n; ++j) {
    for (std::size_t i = 0; i < j / block_size * block_size; ++i) {
      result[(j * n) + i] = result[(i * n) + j];
    }
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(lower_product);

void symmetric_product(const ProductParts& parts) { HWY_DYNAMIC_DISPATCH(lower_product)(parts); }

}  // namespace dasim
#endif
