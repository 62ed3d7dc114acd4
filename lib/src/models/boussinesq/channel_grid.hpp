// Included once per instruction set; see lanes.hpp.
#if defined(DASIM_CHANNEL_GRID_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_CHANNEL_GRID_HPP
#undef DASIM_CHANNEL_GRID_HPP
#else
#define DASIM_CHANNEL_GRID_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <type_traits>
#include <vector>

#include "models/boussinesq/channel_poisson.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {

/// Arakawa's (1966) Jacobian J(stream, q) as weights on the eight neighbours of q.
template <typename Real>
struct Advection {
  Pack<Real> n, s, e, w, ne, nw, se, sw;
};

/// The difference operators at one vector of levels. Each takes a pointer from ChannelGrid::field.
template <typename Real>
struct ChannelStencil {
  [[nodiscard]] HWY_INLINE Advection<Real> advection_by(const Real* stream) const {
    const Real* psi = stream + at;
    const Real* east = psi + stride;
    const Real* west = psi - stride;
    const Pack<Real> n = pack_at(psi + 1);
    const Pack<Real> s = pack_at(psi - 1);
    const Pack<Real> e = pack_at(east);
    const Pack<Real> w = pack_at(west);
    const Pack<Real> ne = pack_at(east + 1);
    const Pack<Real> nw = pack_at(west + 1);
    const Pack<Real> se = pack_at(east - 1);
    const Pack<Real> sw = pack_at(west - 1);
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
  [[nodiscard]] HWY_INLINE Pack<Real> jacobian(const Advection<Real>& c, const Real* field) const {
    const Real* q = field + at;
    const Real* east = q + stride;
    const Real* west = q - stride;
    return (multiply_add(c.n, pack_at(q + 1), c.s * pack_at(q - 1)) +
            multiply_add(c.e, pack_at(east), c.w * pack_at(west))) +
           (multiply_add(c.ne, pack_at(east + 1), c.nw * pack_at(west + 1)) +
            multiply_add(c.se, pack_at(east - 1), c.sw * pack_at(west - 1)));
  }

  /// The Jacobian with the total vorticity, given its departure zeta from the base state.
  [[nodiscard]] HWY_INLINE Pack<Real> vorticity_jacobian(const Advection<Real>& c,
                                                         const Real* zeta) const {
    return jacobian(c, zeta) + multiply_add(c.n + c.ne + c.nw, pack_at(rise_up),
                                            (c.s + c.se + c.sw) * pack_at(rise_down));
  }

  /// Scales a sum of Jacobians by 1 / (12 dx dz), and subtracts hyperviscosity and sponge damping.
  [[nodiscard]] HWY_INLINE Pack<Real> transport(Pack<Real> jacobians, const Real* field) const {
    const Real* q = field + at;
    const Real* east = q + stride;
    const Real* west = q - stride;
    const Pack<Real> far =
        (pack_at(q + 2) + pack_at(q - 2)) + (pack_at(east + stride) + pack_at(west - stride));
    const Pack<Real> near = (pack_at(q + 1) + pack_at(q - 1)) + (pack_at(east) + pack_at(west));
    const Pack<Real> bends = subtract_product(all<Real>(4), near, far);
    return subtract_product(centre_rate, pack_at(q),
                            subtract_product(viscosity, bends, scale * jacobians));
  }

  /// 2 dx times the derivative in x.
  [[nodiscard]] HWY_INLINE Pack<Real> across(const Real* field) const {
    return pack_at(field + at + stride) - pack_at(field + at - stride);
  }

  Pack<Real> scale;
  Pack<Real> viscosity;
  Pack<Real> torque;
  Pack<Real> lifting;
  Pack<Real> centre_rate;  ///< The damping rate on the node itself: hyperviscosity and sponge.
  Pack<Real> inside;       ///< 1 between the walls, and 0 beyond.
  std::size_t at;
  std::size_t stride;
  const Real* rise_up;  ///< The base vorticity's change to the next level up.
  const Real* rise_down;
};

/// Fields with two ghost columns at either end, and a gap between columns for the
/// walls and the levels mirrored in them. A field's pointer is to the first level above the wall.
/// A state is two consecutive fields.
template <typename Real>
class ChannelGrid {
 public:
  ChannelGrid(const ChannelKernel& kernel, std::size_t fields)
      : k_(&kernel),
        width_(ChannelPoisson<Real>::padded(kernel.levels)),
        stride_(width_ + gap),
        field_size_(((kernel.flow.nx + 4) * stride_) + (2 * gap)),
        fields_(fields * field_size_),
        profiles_(3 * width_),
        bases_(2 * kernel.flow.nz),
        poisson_(kernel) {
    const std::vector<double>& base = kernel.flow.base_vorticity;
    for (std::size_t j = 0; j < kernel.levels; ++j) {
      profiles_.data()[j] = 1;
      profiles_.data()[width_ + j] = static_cast<Real>(base[j + 2] - base[j + 1]);
      profiles_.data()[(2 * width_) + j] = static_cast<Real>(base[j] - base[j + 1]);
    }
    convert(kernel.flow.base_stream.data(), kernel.flow.nz, bases_.data());
  }

  [[nodiscard]] std::size_t field_size() const { return field_size_; }
  Real* field(std::size_t number) {
    return fields_.data() + (number * field_size_) + (2 * stride_) + gap;
  }

  void pack(const double* nodes, Real* padded) const {
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      Real* column = padded + (i * stride_);
      convert(nodes + (i * k_->flow.nz) + 1, k_->levels, column);
      std::fill(column + k_->levels, column + width_, Real{0});
    }
  }

  void unpack(const Real* padded, double* nodes) const {
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      convert(padded + (i * stride_) - 1, k_->flow.nz, nodes + (i * k_->flow.nz));
    }
  }

  void pack_state(const double* state, Real* padded) const {
    pack(state, padded);
    pack(state + (k_->flow.nx * k_->flow.nz), padded + field_size_);
  }

  void unpack_state(Real* padded, double* state) const {
    mirror_state(padded);
    unpack(padded, state);
    unpack(padded + field_size_, state + (k_->flow.nx * k_->flow.nz));
  }

  /// Fills the ghosts of both fields.
  void mirror_state(Real* padded) const {
    fill_ghosts(padded);
    fill_ghosts(padded + field_size_);
  }

  /// The stream function psi of the vorticity departure zeta, plus the base state's if asked for.
  void invert(const Real* zeta, Real* psi, bool with_base) {
    poisson_.solve(zeta, psi, stride_, bases_.data() + (with_base ? 0 : k_->flow.nz));
    wrap_round(psi);
  }

  template <typename Visitor>
  HWY_INLINE void for_each_stencil(const Visitor visit) {
    const ChannelFlow& flow = k_->flow;
    const std::size_t width = width_;
    const Real* profiles = profiles_.data();
    ChannelStencil<Real> s{};
    s.scale = all<Real>(1 / (12 * flow.dx * flow.dz));
    s.viscosity = all<Real>(flow.hyperviscosity);
    s.torque = all<Real>(flow.buoyancy / (2 * flow.dx));
    s.lifting = all<Real>(flow.stratification / (2 * flow.dx));
    s.stride = stride_;
    for (std::size_t i = 0; i < flow.nx; ++i) {
      s.centre_rate = all<Real>((12 * flow.hyperviscosity) + flow.sponge[i]);
      for (std::size_t j = 0; j < width; j += lanes) {
        s.at = (i * s.stride) + j;
        s.inside = pack_at(profiles + j);
        s.rise_up = profiles + width + j;
        s.rise_down = profiles + (2 * width) + j;
        visit(s);
      }
    }
  }

  /// Calls sink(offset, vorticity tendency, temperature tendency) for each vector of levels.
  template <typename Sink>
  HWY_INLINE void tendency(Real* zeta, Real* psi, const Sink sink) {
    invert(zeta, psi, true);
    mirror_state(zeta);
    const Real* theta = zeta + field_size_;
    if constexpr (std::is_same_v<Real, float>) {
      merged_tendency(zeta, theta, psi, sink);
      return;
    }
    for_each_stencil([=](const ChannelStencil<Real>& s) HWY_ATTR {
      const Advection<Real> c = s.advection_by(psi);
      sink(s.at,
           s.inside * subtract_product(s.torque, s.across(theta),
                                       s.transport(s.vorticity_jacobian(c, zeta), zeta)),
           s.inside *
               multiply_add(s.lifting, s.across(psi), s.transport(s.jacobian(c, theta), theta)));
    });
  }

 private:
  static constexpr std::size_t lanes = ChannelPoisson<Real>::lanes;
  static constexpr std::size_t gap = std::max<std::size_t>(lanes, 4);

  // The same sums with fewer operations: the damping joins the weights of the advection, and the
  // scale comes last. Doubles keep the order above, on which the bits of stored truths depend.
  template <typename Sink>
  HWY_INLINE void merged_tendency(const Real* zeta, const Real* theta, const Real* psi,
                                  const Sink sink) {
    const ChannelFlow& flow = k_->flow;
    const double area = 12 * flow.dx * flow.dz;
    const Pack<Real> scale = all<Real>(1 / area);
    const Pack<Real> near = all<Real>(4 * area * flow.hyperviscosity);
    const Pack<Real> far = all<Real>(area * flow.hyperviscosity);
    const Pack<Real> torque = all<Real>(area * flow.buoyancy / (2 * flow.dx));
    const Pack<Real> lifting = all<Real>(area * flow.stratification / (2 * flow.dx));
    const auto stride = static_cast<std::ptrdiff_t>(stride_);
    const std::size_t width = width_;
    const Real* profiles = profiles_.data();
    for (std::size_t i = 0, nx = flow.nx; i < nx; ++i) {
      const Pack<Real> centre = all<Real>(area * ((12 * flow.hyperviscosity) + flow.sponge[i]));
      for (std::size_t j = 0; j < width; j += lanes) {
        const std::ptrdiff_t at =
            (static_cast<std::ptrdiff_t>(i) * stride) + static_cast<std::ptrdiff_t>(j);
        const auto terms = [=](Pack<Real> weight, std::ptrdiff_t offset, Pack<Real>& of_zeta,
                               Pack<Real>& of_theta) HWY_ATTR {
          of_zeta = multiply_add(weight, pack_at(zeta + offset), of_zeta);
          of_theta = multiply_add(weight, pack_at(theta + offset), of_theta);
        };
        const auto damping = [=](const Real* q) HWY_ATTR {
          const Pack<Real> ends = (pack_at(q + 2) + pack_at(q - 2)) +
                                  (pack_at(q + (2 * stride)) + pack_at(q - (2 * stride)));
          return multiply_add(far, ends, centre * pack_at(q));
        };
        const Real* p = psi + at;
        const Pack<Real> n = pack_at(p + 1);
        const Pack<Real> s = pack_at(p - 1);
        const Pack<Real> e = pack_at(p + stride);
        const Pack<Real> w = pack_at(p - stride);
        const Pack<Real> across = e - w;
        const Pack<Real> up = n - s;
        Pack<Real> corners_zeta =
            torque * (pack_at(theta + at - stride) - pack_at(theta + at + stride));
        Pack<Real> corners_theta = lifting * across;
        terms(e - n, at + stride + 1, corners_zeta, corners_theta);
        terms(n - w, at - stride + 1, corners_zeta, corners_theta);
        terms(s - e, at + stride - 1, corners_zeta, corners_theta);
        terms(w - s, at - stride - 1, corners_zeta, corners_theta);
        const Pack<Real> ne = pack_at(p + stride + 1);
        const Pack<Real> nw = pack_at(p - stride + 1);
        const Pack<Real> se = pack_at(p + stride - 1);
        const Pack<Real> sw = pack_at(p - stride - 1);
        const Pack<Real> north = across + (ne - nw);
        const Pack<Real> south = (sw - se) - across;
        Pack<Real> sides_zeta =
            multiply_add(north + across, pack_at(profiles + width + j),
                         (south - across) * pack_at(profiles + (2 * width) + j));
        Pack<Real> sides_theta = all<Real>(0);
        terms(near + north, at + 1, sides_zeta, sides_theta);
        terms(near + south, at - 1, sides_zeta, sides_theta);
        terms((near - up) + (se - ne), at + stride, sides_zeta, sides_theta);
        terms((near + up) + (nw - sw), at - stride, sides_zeta, sides_theta);
        const Pack<Real> factor = scale * pack_at(profiles + j);
        sink(static_cast<std::size_t>(at),
             factor * ((corners_zeta - damping(zeta + at)) + sides_zeta),
             factor * ((corners_theta - damping(theta + at)) + sides_theta));
      }
    }
  }

  void wrap_round(Real* padded) const {
    const std::size_t length = k_->flow.nx * stride_;
    std::copy_n(padded - 2, 2 * stride_, padded - 2 + length);
    std::copy_n(padded - 2 + length - (2 * stride_), 2 * stride_, padded - 2 - (2 * stride_));
  }

  void fill_ghosts(Real* padded) const {
    const std::size_t levels = k_->levels;
    for (std::size_t i = 0; i < k_->flow.nx; ++i) {
      Real* column = padded + (i * stride_);
      column[-2] = -column[0];
      column[levels] = 0;
      column[levels + 1] = -column[levels - 1];
    }
    wrap_round(padded);
  }

  const ChannelKernel* k_;
  std::size_t width_;  // The levels, rounded up to whole vectors.
  std::size_t stride_;
  std::size_t field_size_;
  AlignedNumbers<Real> fields_;
  AlignedNumbers<Real> profiles_;  // The stencil's inside, rise_up and rise_down.
  AlignedNumbers<Real> bases_;     // The base stream function, and then zeros.
  ChannelPoisson<Real> poisson_;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
