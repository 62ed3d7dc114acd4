// Included once per instruction set; see lanes.hpp.
#if defined(DASIM_CHANNEL_GRID_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_CHANNEL_GRID_HPP
#undef DASIM_CHANNEL_GRID_HPP
#else
#define DASIM_CHANNEL_GRID_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <vector>

#include "models/boussinesq/channel_poisson.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {

/// Arakawa's (1966) Jacobian J(stream, q) as weights on the eight neighbours of q.
struct Advection {
  Lanes n, s, e, w, ne, nw, se, sw;
};

/// The difference operators at one vector of levels. Each takes a pointer from ChannelGrid::field.
struct ChannelStencil {
  [[nodiscard]] HWY_INLINE Advection advection_by(const double* stream) const {
    const double* psi = stream + at;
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

  /// 12 dx dz times the Jacobian.
  [[nodiscard]] HWY_INLINE Lanes jacobian(const Advection& c, const double* field) const {
    const double* q = field + at;
    const double* east = q + stride;
    const double* west = q - stride;
    return ((c.n * load(q + 1) + c.s * load(q - 1)) + (c.e * load(east) + c.w * load(west))) +
           ((c.ne * load(east + 1) + c.nw * load(west + 1)) +
            (c.se * load(east - 1) + c.sw * load(west - 1)));
  }

  /// The Jacobian with the total vorticity, given its departure zeta from the base state.
  [[nodiscard]] HWY_INLINE Lanes vorticity_jacobian(const Advection& c, const double* zeta) const {
    return jacobian(c, zeta) +
           ((c.n + c.ne + c.nw) * load(rise_up) + (c.s + c.se + c.sw) * load(rise_down));
  }

  /// Scales a sum of Jacobians by 1 / (12 dx dz), and subtracts hyperviscosity and sponge damping.
  [[nodiscard]] HWY_INLINE Lanes transport(Lanes jacobians, const double* field) const {
    const double* q = field + at;
    const double* east = q + stride;
    const double* west = q - stride;
    const Lanes far = (load(q + 2) + load(q - 2)) + (load(east + stride) + load(west - stride));
    const Lanes near = (load(q + 1) + load(q - 1)) + (load(east) + load(west));
    return scale * jacobians - viscosity * (far - splat(4) * near) - centre_rate * load(q);
  }

  /// 2 dx times the derivative in x.
  [[nodiscard]] HWY_INLINE Lanes across(const double* field) const {
    return load(field + at + stride) - load(field + at - stride);
  }

  Lanes scale;
  Lanes viscosity;
  Lanes torque;
  Lanes lifting;
  Lanes centre_rate;  ///< The damping rate on the node itself: hyperviscosity and sponge.
  Lanes inside;       ///< 1 between the walls, and 0 beyond.
  std::size_t at;
  std::size_t stride;
  const double* rise_up;  ///< The base vorticity's change to the next level up.
  const double* rise_down;
};

/// Fields with two ghost columns at either end, and a gap of one block between columns for the
/// walls and the levels mirrored in them. A field's pointer is to the first level above the wall.
/// A state is two consecutive fields.
class ChannelGrid {
 public:
  ChannelGrid(const ChannelKernel& kernel, std::size_t fields)
      : k_(&kernel),
        stride_(kernel.width + block_size),
        field_size_(((kernel.flow.nx + 4) * stride_) + (2 * block_size)),
        fields_(fields * field_size_),
        profiles_(3 * kernel.width),
        no_base_(kernel.flow.nz),
        poisson_(kernel) {
    const std::vector<double>& base = kernel.flow.base_vorticity;
    for (std::size_t j = 0; j < kernel.levels; ++j) {
      profiles_.data()[j] = 1;
      profiles_.data()[kernel.width + j] = base[j + 2] - base[j + 1];
      profiles_.data()[(2 * kernel.width) + j] = base[j] - base[j + 1];
    }
  }

  [[nodiscard]] std::size_t field_size() const { return field_size_; }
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

  void pack_state(const double* state, double* padded) const {
    pack(state, padded);
    pack(state + (k_->flow.nx * k_->flow.nz), padded + field_size_);
  }

  void unpack_state(double* padded, double* state) const {
    mirror_state(padded);
    unpack(padded, state);
    unpack(padded + field_size_, state + (k_->flow.nx * k_->flow.nz));
  }

  /// Fills the ghosts of both fields.
  void mirror_state(double* padded) const {
    fill_ghosts(padded);
    fill_ghosts(padded + field_size_);
  }

  /// The stream function psi of the vorticity departure zeta, plus the base state's if asked for.
  void invert(const double* zeta, double* psi, bool with_base) {
    poisson_.solve(zeta, psi, stride_, with_base ? k_->flow.base_stream.data() : no_base_.data());
    wrap_round(psi);
  }

  template <typename Visitor>
  HWY_INLINE void for_each_stencil(const Visitor visit) {
    const ChannelFlow& flow = k_->flow;
    const std::size_t width = k_->width;
    const double* profiles = profiles_.data();
    ChannelStencil s{};
    s.scale = splat(1 / (12 * flow.dx * flow.dz));
    s.viscosity = splat(flow.hyperviscosity);
    s.torque = splat(flow.buoyancy / (2 * flow.dx));
    s.lifting = splat(flow.stratification / (2 * flow.dx));
    s.stride = stride_;
    for (std::size_t i = 0; i < flow.nx; ++i) {
      s.centre_rate = splat((12 * flow.hyperviscosity) + flow.sponge[i]);
      for (std::size_t j = 0; j < width; j += lane_count) {
        s.at = (i * s.stride) + j;
        s.inside = load(profiles + j);
        s.rise_up = profiles + width + j;
        s.rise_down = profiles + (2 * width) + j;
        visit(s);
      }
    }
  }

  /// Calls sink(offset, vorticity tendency, temperature tendency) for each vector of levels.
  template <typename Sink>
  HWY_INLINE void tendency(double* zeta, double* psi, const Sink sink) {
    invert(zeta, psi, true);
    mirror_state(zeta);
    const double* theta = zeta + field_size_;
    for_each_stencil([=](const ChannelStencil& s) HWY_ATTR {
      const Advection c = s.advection_by(psi);
      sink(s.at,
           s.inside *
               (s.transport(s.vorticity_jacobian(c, zeta), zeta) - s.torque * s.across(theta)),
           s.inside * (s.transport(s.jacobian(c, theta), theta) + s.lifting * s.across(psi)));
    });
  }

 private:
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

  const ChannelKernel* k_;
  std::size_t stride_;
  std::size_t field_size_;
  AlignedNumbers fields_;
  AlignedNumbers profiles_;  // The stencil's inside, rise_up and rise_down.
  std::vector<double> no_base_;
  ChannelPoisson poisson_;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
