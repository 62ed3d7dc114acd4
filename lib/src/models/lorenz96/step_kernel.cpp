#include "models/lorenz96/kernels.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// Four stages each reach two variables to the left and one to the right.
constexpr std::size_t left_halo = 8;
constexpr std::size_t right_halo = 4;
constexpr std::size_t tile_size = 512;  // Keeps all stages of a tile in the first-level cache.
constexpr std::size_t tile_room = left_halo + tile_size + right_halo + (2 * lane_count);

struct TileScratch {
  std::array<double, tile_room> first;
  std::array<double, tile_room> second;
  std::array<double, tile_room> sum;
};

HWY_INLINE Lanes lorenz96_tendency(const double* x, Lanes forcing) {
  return (load(x + 1) - load(x - 2)) * load(x - 1) - load(x) + forcing;
}

// One step for `count` variables. x starts at their left halo, and each stage uses up some of it.
void lorenz96_tile(const double* x, std::size_t count, double forcing, double dt,
                   TileScratch& scratch, double* result) {
  const Lanes f = splat(forcing);
  const std::size_t end = left_halo + count;
  double* a = scratch.first.data();
  double* b = scratch.second.data();
  double* sum = scratch.sum.data();
  for (std::size_t i = 2; i < end + 3; i += lane_count) {
    const Lanes k = lorenz96_tendency(x + i, f);
    store(k, sum + i);
    store(load(x + i) + splat(dt / 2) * k, a + i);
  }
  for (std::size_t i = 4; i < end + 2; i += lane_count) {
    const Lanes k = lorenz96_tendency(a + i, f);
    store(load(sum + i) + (k + k), sum + i);
    store(load(x + i) + splat(dt / 2) * k, b + i);
  }
  for (std::size_t i = 6; i < end + 1; i += lane_count) {
    const Lanes k = lorenz96_tendency(b + i, f);
    store(load(sum + i) + (k + k), sum + i);
    store(load(x + i) + splat(dt) * k, a + i);
  }
  for (std::size_t i = left_halo; i < end; i += lane_count) {
    const Lanes k = lorenz96_tendency(a + i, f);
    store_first(load(x + i) + splat(dt / 6) * (load(sum + i) + k), end - i, result + i - left_halo);
  }
}

// Neighbouring variables of one member share a vector.
void lorenz96_steps(std::span<double> states, std::size_t size, double forcing, double dt,
                    std::size_t steps) {
  thread_local TileScratch scratch{};
  thread_local std::vector<double> unrolled;
  unrolled.resize(left_halo + size + right_halo + (2 * lane_count));
  double* ring = unrolled.data();
  for (std::size_t first = 0; first < states.size(); first += size) {
    double* x = &states[first];
    for (std::size_t step = 0; step < steps; ++step) {
      std::copy_n(x, size, ring + left_halo);
      for (std::size_t i = left_halo; i-- > 0;) ring[i] = ring[i + size];
      std::copy_n(x, right_halo, ring + left_halo + size);
      for (std::size_t i = 0; i < size; i += tile_size) {
        lorenz96_tile(ring + i, std::min(tile_size, size - i), forcing, dt, scratch, x + i);
      }
    }
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(lorenz96_steps);

void advance_lorenz96(std::span<double> states, std::size_t size, double forcing, double dt,
                      std::size_t steps) {
  HWY_DYNAMIC_DISPATCH(lorenz96_steps)(states, size, forcing, dt, steps);
}

}  // namespace dasim
#endif
