#include "numerics/kernels/channel.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/kernels/channel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "numerics/kernels/channel_poisson.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// Fields with two ghost columns at either end, and a gap of one block between columns for the
// walls and the levels mirrored in them. A field's pointer is to the first level above the wall.
class ChannelStepper {
 public:
  explicit ChannelStepper(const ChannelKernel& kernel)
      : k_(&kernel),
        stride_(kernel.width + block_size),
        field_size_(((kernel.flow.nx + 4) * stride_) + (2 * block_size)),
        fields_(9 * field_size_),
        profiles_(3 * kernel.width),
        poisson_(kernel) {
    const std::vector<double>& base = kernel.flow.base_vorticity;
    for (std::size_t j = 0; j < kernel.levels; ++j) {
      profiles_.data()[j] = 1;
      profiles_.data()[kernel.width + j] = base[j + 2] - base[j + 1];
      profiles_.data()[(2 * kernel.width) + j] = base[j] - base[j + 1];
    }
  }

  void advance(double* state, double dt, std::size_t steps) {
    const std::size_t nodes = k_->flow.nx * k_->flow.nz;
    double* x = field(0);
    double* a = field(2);
    double* b = field(4);
    double* sum = field(6);
    pack(state, x);
    pack(state + nodes, x + field_size_);
    for (std::size_t step = 0; step < steps; ++step) {
      stage<true>(x, {x, dt / 6, sum}, {x, dt / 2, a});
      stage<true>(a, {sum, dt / 3, sum}, {x, dt / 2, b});
      stage<true>(b, {sum, dt / 3, sum}, {x, dt, a});
      stage<false>(a, {sum, dt / 6, x}, {});
    }
    fill_ghosts(x);
    fill_ghosts(x + field_size_);
    unpack(x, state);
    unpack(x + field_size_, state + nodes);
  }

  void stream_function(const double* vorticity, double* stream) {
    pack(vorticity, field(0));
    poisson_.solve(field(0), field(8), stride_);
    unpack(field(8), stream);
  }

 private:
  // to = from + factor * tendency, for both fields.
  struct Update {
    const double* from;
    double factor;
    double* to;
  };

  // Arakawa's (1966) Jacobian J(stream, q) as weights on the eight neighbours of q.
  struct Advection {
    Lanes n, s, e, w, ne, nw, se, sw;
  };

  double* field(std::size_t number) {
    return fields_.data() + (number * field_size_) + (2 * stride_) + block_size;
  }

  void pack(const double* nodes, double* padded) const {
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      double* column = padded + (i * stride_);
      std::fill(std::copy_n(nodes + (i * k_->flow.nz) + 1, k_->levels, column), column + k_->width,
                0.0);
    }
  }

  void unpack(const double* padded, double* nodes) const {
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      std::copy_n(padded + (i * stride_) - 1, k_->flow.nz, nodes + (i * k_->flow.nz));
    }
  }

  void wrap_round(double* padded) const {
    const std::size_t length = k_->flow.nx * stride_;
    std::copy_n(padded - 2, 2 * stride_, padded - 2 + length);
    std::copy_n(padded - 2 + length - (2 * stride_), 2 * stride_, padded - 2 - (2 * stride_));
  }

  void fill_ghosts(double* padded) const {
    const std::size_t levels = k_->levels;
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      double* column = padded + (i * stride_);
      column[-2] = -column[0];
      column[levels] = 0;
      column[levels + 1] = -column[levels - 1];
    }
    wrap_round(padded);
  }

  static HWY_INLINE Advection advection_by(const double* psi, std::size_t stride) {
    const double* east = psi + stride;
    const double* west = psi - stride;
    const Lanes n = load(psi + 1);
    const Lanes s = load(psi - 1);
    const Lanes e = load(east);
    const Lanes w = load(west);
    const Lanes ne = load(east + 1);
    const Lanes nw = load(west + 1);
    const Lanes se = load(east - 1);
    const Lanes sw = load(west - 1);
    return {(e - w) + (ne - nw),
            (sw - se) - (e - w),
            (se - ne) - (n - s),
            (n - s) + (nw - sw),
            e - n,
            n - w,
            s - e,
            w - s};
  }

  // The Jacobian less hyperviscosity and sponge; `centre_rate` holds both for the node itself.
  static HWY_INLINE Lanes transport(const double* q, std::size_t stride, const Advection& c,
                                    Lanes jacobian_scale, Lanes viscosity, Lanes centre_rate,
                                    Lanes extra_jacobian) {
    const double* east = q + stride;
    const double* west = q - stride;
    const Lanes n = load(q + 1);
    const Lanes s = load(q - 1);
    const Lanes e = load(east);
    const Lanes w = load(west);
    const Lanes jacobian = ((c.n * n + c.s * s) + (c.e * e + c.w * w)) +
                           ((c.ne * load(east + 1) + c.nw * load(west + 1)) +
                            (c.se * load(east - 1) + c.sw * load(west - 1)));
    const Lanes far = (load(q + 2) + load(q - 2)) + (load(east + stride) + load(west - stride));
    return jacobian_scale * (jacobian + extra_jacobian) -
           viscosity * (far - splat(4) * ((n + s) + (e + w))) - centre_rate * load(q);
  }

  template <bool Twice>
  void stage(double* zeta, const Update first, const Update second) {
    const ChannelFlow& flow = k_->flow;
    const std::size_t stride = stride_;
    const std::size_t width = k_->width;
    const std::size_t next = field_size_;
    double* psi = field(8);
    poisson_.solve(zeta, psi, stride);
    wrap_round(psi);
    fill_ghosts(zeta);
    fill_ghosts(zeta + next);

    const double* profiles = profiles_.data();
    const Lanes scale = splat(1 / (12 * flow.dx * flow.dz));
    const Lanes viscosity = splat(flow.hyperviscosity);
    const Lanes torque = splat(flow.buoyancy / (2 * flow.dx));
    const Lanes lifting = splat(flow.stratification / (2 * flow.dx));
    for (std::size_t i = 0; i < flow.nx; ++i) {
      const Lanes rate = splat((12 * flow.hyperviscosity) + flow.sponge[i]);
      for (std::size_t j = 0; j < width; j += lane_count) {
        const std::size_t at = (i * stride) + j;
        const double* theta = zeta + next + at;
        const Advection c = advection_by(psi + at, stride);
        const Lanes shear = (c.n + c.ne + c.nw) * load(profiles + width + j) +
                            (c.s + c.se + c.sw) * load(profiles + (2 * width) + j);
        const Lanes inside = load(profiles + j);
        const Lanes dzeta =
            inside * (transport(zeta + at, stride, c, scale, viscosity, rate, shear) -
                      torque * (load(theta + stride) - load(theta - stride)));
        const Lanes dtheta =
            inside * (transport(theta, stride, c, scale, viscosity, rate, splat(0)) +
                      lifting * (load(psi + at + stride) - load(psi + at - stride)));
        apply(first, at, dzeta);
        apply(first, at + next, dtheta);
        if constexpr (Twice) {
          apply(second, at, dzeta);
          apply(second, at + next, dtheta);
        }
      }
    }
  }

  static HWY_INLINE void apply(const Update& update, std::size_t at, Lanes tendency) {
    store(load(update.from + at) + splat(update.factor) * tendency, update.to + at);
  }

  const ChannelKernel* k_;
  std::size_t stride_;
  std::size_t field_size_;
  AlignedNumbers
      fields_;  // The state, two stages and the sum, two fields each; the stream function.
  AlignedNumbers
      profiles_;  // 1 between the walls; the base vorticity's rise upwards and downwards.
  ChannelPoisson poisson_;
};

void channel_steps(const ChannelKernel& kernel, std::span<double> states, double dt,
                   std::size_t steps) {
  const std::size_t size = 2 * kernel.flow.nx * kernel.flow.nz;
  auto stepper = std::make_unique<ChannelStepper>(kernel);
  for (std::size_t first = 0; first < states.size(); first += size) {
    stepper->advance(&states[first], dt, steps);
    // An overflow also reaches the padding, and must not pass from there to the next state.
    const auto is_finite = [](double x) { return std::abs(x) < 1e100; };
    if (!std::ranges::all_of(states.subspan(first, size), is_finite)) {
      stepper = std::make_unique<ChannelStepper>(kernel);
    }
  }
}

void channel_streams(const ChannelKernel& kernel, std::span<const double> vorticity,
                     std::span<double> stream) {
  ChannelStepper stepper(kernel);
  for (std::size_t first = 0; first < vorticity.size(); first += kernel.flow.nx * kernel.flow.nz) {
    stepper.stream_function(&vorticity[first], &stream[first]);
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
      width(blocks_for(levels) * block_size),
      half((levels + 1) / 2),
      half_width(blocks_for(half) * block_size),
      to_modes(2 * half * half_width),
      to_levels(to_modes.size()),
      decay(2 * half_width),
      wrap(decay.size()) {
  const double angle = std::numbers::pi / static_cast<double>(levels + 1);
  for (std::size_t mode = 0; mode < levels; ++mode) {
    const std::size_t parity = mode % 2;
    const std::size_t slot = mode / 2;
    const double phase = angle * static_cast<double>(mode + 1);
    const double kappa = std::pow(2 * flow.dx / flow.dz * std::sin(phase / 2), 2);
    const double r = 1 / (1 + (kappa / 2) + std::sqrt(kappa * (1 + kappa / 4)));
    decay[(parity * half_width) + slot] = r;
    wrap[(parity * half_width) + slot] = 1 / (1 - std::pow(r, flow.nx));
    for (std::size_t j = 0; j < half; ++j) {
      const bool middle = 2 * j + 1 == levels;  // Folding counts it twice.
      const double sine = middle && parity == 1 ? 0 : std::sin(phase * static_cast<double>(j + 1));
      to_levels[((parity * half + slot) * half_width) + j] = sine;
      to_modes[((parity * half + j) * half_width) + slot] =
          -r * flow.dx * flow.dx * (middle ? 1 : 2) * sine / static_cast<double>(levels + 1);
    }
  }
}

void ChannelKernel::advance(std::span<double> states, double dt, std::size_t steps) const {
  HWY_DYNAMIC_DISPATCH(channel_steps)(*this, states, dt, steps);
}

void ChannelKernel::stream_function(std::span<const double> vorticity,
                                    std::span<double> stream) const {
  HWY_DYNAMIC_DISPATCH(channel_streams)(*this, vorticity, stream);
}

}  // namespace dasim
#endif
