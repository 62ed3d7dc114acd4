#include <algorithm>

#include "models/multiscale/equations.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// The compiler's own vector, which unlike Highway's mixes with plain numbers in a formula. Each
// lane does what a double would, so all instruction sets give the same bits.
constexpr std::size_t members_together = std::max<std::size_t>(lane_count, 2);
using MemberLanes [[gnu::vector_size(members_together * sizeof(double))]] = double;

// The sums are those of RungeKutta::step. The room holds three states and the equations' work.
template <typename Equations>
HWY_INLINE void step_in_lanes(const Equations& equations, MemberLanes* x, MemberLanes* room,
                              double dt) {
  const std::size_t n = equations.size();
  MemberLanes* const at = room;
  MemberLanes* const slope = at + n;
  MemberLanes* const sum = slope + n;
  for (int stage = 0; stage < 4; ++stage) {
    equations.slopes(stage == 0 ? x : at, slope, sum + n);
    if (stage == 3) break;
    const double reach = stage == 2 ? dt : dt / 2;
    const double share = stage == 0 ? dt / 6 : dt / 3;
    const MemberLanes* so_far = stage == 0 ? x : sum;
    for (std::size_t i = 0; i < n; ++i) {
      at[i] = x[i] + reach * slope[i];
      sum[i] = so_far[i] + share * slope[i];
    }
  }
  for (std::size_t i = 0; i < n; ++i) x[i] = sum[i] + (dt / 6) * slope[i];
}

template <typename Equations>
HWY_INLINE void advance_in_lanes(const Equations& equations, std::span<double> states, double dt,
                                 std::size_t steps) {
  const std::size_t n = equations.size();
  LaneBuffer buffer(((4 * n) + equations.work_size()) * (members_together / lane_count));
  auto* const x = reinterpret_cast<MemberLanes*>(buffer.data());
  for (std::size_t first = 0; first < states.size(); first += members_together * n) {
    const std::size_t count = std::min(members_together, (states.size() - first) / n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < members_together; ++j) {
        x[i][j] = states[first + (std::min(j, count - 1) * n) + i];
      }
    }
    for (std::size_t step = 0; step < steps; ++step) step_in_lanes(equations, x, x + n, dt);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < count; ++j) states[first + (j * n) + i] = x[i][j];
    }
  }
}

HWY_FLATTEN void two_scale_steps(const TwoScaleEquations& equations, std::span<double> states,
                                 double dt, std::size_t steps) {
  advance_in_lanes(equations, states, dt, steps);
}

HWY_FLATTEN void lorenz05_steps(const Lorenz05Equations& equations, std::span<double> states,
                                double dt, std::size_t steps) {
  advance_in_lanes(equations, states, dt, steps);
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(two_scale_steps);
HWY_EXPORT(lorenz05_steps);

void TwoScaleEquations::advance(std::span<double> states, double dt, std::size_t steps) const {
  HWY_DYNAMIC_DISPATCH(two_scale_steps)(*this, states, dt, steps);
}

void Lorenz05Equations::advance(std::span<double> states, double dt, std::size_t steps) const {
  HWY_DYNAMIC_DISPATCH(lorenz05_steps)(*this, states, dt, steps);
}

}  // namespace dasim
#endif
