#include "models/boussinesq/channel_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "models/boussinesq/channel_grid.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

template <typename Real>
class ChannelStepper {
 public:
  // Nine fields: two each for the state, two stages and their sum, and one for the stream function.
  explicit ChannelStepper(const ChannelKernel& kernel) : grid_(kernel, 9) {}

  void advance(double* state, Real dt, std::size_t steps) {
    Real* x = grid_.field(0);
    Real* a = grid_.field(2);
    Real* b = grid_.field(4);
    Real* sum = grid_.field(6);
    grid_.pack_state(state, x);
    for (std::size_t step = 0; step < steps; ++step) {
      stage<true>(x, {x, dt / 6, sum}, {x, dt / 2, a});
      stage<true>(a, {sum, dt / 3, sum}, {x, dt / 2, b});
      stage<true>(b, {sum, dt / 3, sum}, {x, dt, a});
      stage<false>(a, {sum, dt / 6, x}, {});
    }
    grid_.unpack_state(x, state);
  }

 private:
  // to = from + factor times the tendency.
  struct Update {
    const Real* from;
    Real factor;
    Real* to;
  };

  template <bool Twice>
  void stage(Real* state, const Update first, const Update second) {
    const std::size_t next = grid_.field_size();
    grid_.tendency(state, grid_.field(8),
                   [=](std::size_t at, Pack<Real> dzeta, Pack<Real> dtheta) HWY_ATTR {
                     apply(first, at, dzeta);
                     apply(first, at + next, dtheta);
                     if constexpr (Twice) {
                       apply(second, at, dzeta);
                       apply(second, at + next, dtheta);
                     }
                   });
  }

  static HWY_INLINE void apply(const Update& update, std::size_t at, Pack<Real> tendency) {
    put(multiply_add(hn::Set(hn::ScalableTag<Real>(), update.factor), tendency,
                     pack_at(update.from + at)),
        update.to + at);
  }

  ChannelGrid<Real> grid_;
};

template <typename Real>
void step_states(const ChannelKernel& kernel, std::span<double> states, Real dt,
                 std::size_t steps) {
  const std::size_t size = 2 * kernel.flow.nx * kernel.flow.nz;
  auto stepper = std::make_unique<ChannelStepper<Real>>(kernel);
  for (std::size_t first = 0; first < states.size(); first += size) {
    stepper->advance(&states[first], dt, steps);
    // An overflow also spoils the padding, so the next state gets a fresh stepper.
    const auto is_finite = [](double x) { return std::abs(x) < 1e12; };
    if (!std::ranges::all_of(states.subspan(first, size), is_finite)) {
      stepper = std::make_unique<ChannelStepper<Real>>(kernel);
    }
  }
}

void channel_steps(const ChannelKernel& kernel, std::span<double> states, double dt,
                   std::size_t steps) {
  if (kernel.flow.single_precision) {
    step_states(kernel, states, static_cast<float>(dt), steps);
  } else {
    step_states(kernel, states, dt, steps);
  }
}

void channel_streams(const ChannelKernel& kernel, std::span<const double> vorticity,
                     std::span<double> stream, bool with_base) {
  ChannelGrid<double> grid(kernel, 2);
  for (std::size_t first = 0; first < vorticity.size(); first += kernel.flow.nx * kernel.flow.nz) {
    grid.pack(&vorticity[first], grid.field(0));
    grid.invert(grid.field(0), grid.field(1), with_base);
    grid.unpack(grid.field(1), &stream[first]);
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(channel_steps);
HWY_EXPORT(channel_streams);

// A mode's system, psi_i-1 - (r + 1/r) psi_i + psi_i+1 = dx^2 zeta_i, factors into two first-order
// recurrences and the scale -r dx^2, which goes into the transform.
ChannelKernel::ChannelKernel(ChannelFlow channel)
    : flow(std::move(channel)),
      levels(flow.nz - 2),

      half((levels + 1) / 2),

      to_modes(2 * half * half),
      to_levels(to_modes.size()),
      decay(2 * half),
      wrap(decay.size()) {
  const double angle = std::numbers::pi / static_cast<double>(levels + 1);
  for (std::size_t mode = 0; mode < levels; ++mode) {
    const std::size_t parity = mode % 2;
    const std::size_t slot = mode / 2;
    const double phase = angle * static_cast<double>(mode + 1);
    const double kappa = std::pow(2 * flow.dx / flow.dz * std::sin(phase / 2), 2);
    const double r = 1 / (1 + (kappa / 2) + std::sqrt(kappa * (1 + kappa / 4)));
    decay[(parity * half) + slot] = r;
    wrap[(parity * half) + slot] = 1 / (1 - std::pow(r, flow.nx));
    for (std::size_t j = 0; j < half; ++j) {
      const bool middle = 2 * j + 1 == levels;  // Folding adds the middle level to itself.
      const double sine = middle && parity == 1 ? 0 : std::sin(phase * static_cast<double>(j + 1));
      to_levels[((parity * half + slot) * half) + j] = sine;
      to_modes[((parity * half + j) * half) + slot] =
          -r * flow.dx * flow.dx * (middle ? 1 : 2) * sine / static_cast<double>(levels + 1);
    }
  }
}

void ChannelKernel::advance(std::span<double> states, double dt, std::size_t steps) const {
  HWY_DYNAMIC_DISPATCH(channel_steps)(*this, states, dt, steps);
}

void ChannelKernel::stream_function(std::span<const double> vorticity, std::span<double> stream,
                                    bool with_base) const {
  HWY_DYNAMIC_DISPATCH(channel_streams)(*this, vorticity, stream, with_base);
}

}  // namespace dasim
#endif
