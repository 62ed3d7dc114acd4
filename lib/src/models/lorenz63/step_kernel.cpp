#include "models/lorenz63/step_kernel.hpp"

#include <algorithm>
#include <array>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

struct Point {
  Lanes x;
  Lanes y;
  Lanes z;
};

HWY_INLINE Point plus_scaled(const Point& a, double factor, const Point& b) {
  const Lanes f = splat(factor);
  return {a.x + f * b.x, a.y + f * b.y, a.z + f * b.z};
}

HWY_INLINE Point lorenz63_tendency(const Point& p, const Lorenz63Tendency& c) {
  return {splat(c.sigma) * (p.y - p.x), p.x * (splat(c.rho) - p.z) - p.y,
          p.x * p.y - splat(c.beta) * p.z};
}

// One member per lane.
void lorenz63_steps(std::span<double> states, Lorenz63Tendency parameters, double dt,
                    std::size_t steps) {
  for (std::size_t first = 0; first < states.size(); first += 3 * lane_count) {
    const std::size_t count = std::min(3 * lane_count, states.size() - first);
    std::array<std::array<double, lane_count>, 3> axes{};
    for (std::size_t i = 0; i < count; ++i) axes[i % 3][i / 3] = states[first + i];
    Point p{load(axes[0].data()), load(axes[1].data()), load(axes[2].data())};
    for (std::size_t step = 0; step < steps; ++step) {
      const Point k1 = lorenz63_tendency(p, parameters);
      const Point k2 = lorenz63_tendency(plus_scaled(p, dt / 2, k1), parameters);
      const Point k3 = lorenz63_tendency(plus_scaled(p, dt / 2, k2), parameters);
      const Point k4 = lorenz63_tendency(plus_scaled(p, dt, k3), parameters);
      p = plus_scaled(p, dt / 6, plus_scaled(plus_scaled(plus_scaled(k1, 2, k2), 2, k3), 1, k4));
    }
    store(p.x, axes[0].data());
    store(p.y, axes[1].data());
    store(p.z, axes[2].data());
    for (std::size_t i = 0; i < count; ++i) states[first + i] = axes[i % 3][i / 3];
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(lorenz63_steps);

void advance_lorenz63(std::span<double> states, Lorenz63Tendency parameters, double dt,
                      std::size_t steps) {
  HWY_DYNAMIC_DISPATCH(lorenz63_steps)(states, parameters, dt, steps);
}

}  // namespace dasim
#endif
