#include <memory>

#include "models/boussinesq/channel_kernel.hpp"

#include "models/boussinesq/channel_grid.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

class VectorChannelTendency final : public ChannelTendency {
 public:
  explicit VectorChannelTendency(const ChannelKernel& kernel)
      : grid_(kernel, 8),
        next_(grid_.field_size()),
        state_(grid_.field(0)),
        change_(grid_.field(2)),
        result_(grid_.field(4)),
        psi_(grid_.field(6)),
        other_(grid_.field(7)) {}

  void evaluate(const double* x, double* f) override {
    grid_.pack_state(x, state_);
    grid_.tendency(state_, psi_,
                   [result = result_, next = next_](std::size_t at, Pack<double> dzeta,
                                                    Pack<double> dtheta) HWY_ATTR {
                     put(dzeta, result + at);
                     put(dtheta, result + next + at);
                   });
    grid_.unpack_state(result_, f);
  }

  void tangent(const double* x, const double* d, double* f) override {
    take(x, d);
    grid_.invert(change_, other_, false);
    grid_.for_each_stencil([zeta = state_, change = change_, result = result_, psi = psi_,
                            dpsi = other_, next = next_](const ChannelStencil<double>& s) HWY_ATTR {
      const Advection<double> flow = s.advection_by(psi);
      const Advection<double> gust = s.advection_by(dpsi);
      const Pack<double> of_zeta = s.jacobian(flow, change) + s.vorticity_jacobian(gust, zeta);
      const Pack<double> of_theta = s.jacobian(flow, change + next) + s.jacobian(gust, zeta + next);
      put(s.inside * (s.transport(of_zeta, change) - s.torque * s.across(change + next)),
          result + s.at);
      put(s.inside * (s.transport(of_theta, change + next) + s.lifting * s.across(dpsi)),
          result + next + s.at);
    });
    grid_.unpack_state(result_, f);
  }

  // The adjoint reuses the forward stencils: for Arakawa's Jacobian, the sum of c J(a, b) changes
  // sign when any two fields are swapped, and the damping and the Laplacian are symmetric.
  void adjoint(const double* x, const double* d, double* f) override {
    take(x, d);
    grid_.for_each_stencil([zeta = state_, lambda = change_, result = result_, psi = psi_,
                            source = other_,
                            next = next_](const ChannelStencil<double>& s) HWY_ATTR {
      const Advection<double> flow = s.advection_by(psi);
      put(s.inside * s.transport(hn::Neg(s.jacobian(flow, lambda)), lambda), result + s.at);
      put(s.inside * (s.transport(hn::Neg(s.jacobian(flow, lambda + next)), lambda + next) +
                      s.torque * s.across(lambda)),
          result + next + s.at);
      const Pack<double> jacobians = s.vorticity_jacobian(s.advection_by(lambda), zeta) +
                                     s.jacobian(s.advection_by(lambda + next), zeta + next);
      put(s.inside * (s.scale * jacobians + s.lifting * s.across(lambda + next)), source + s.at);
    });
    grid_.invert(other_, psi_, false);
    grid_.for_each_stencil(
        [result = result_, psi = psi_](const ChannelStencil<double>& s)
            HWY_ATTR { put(pack_at(result + s.at) - pack_at(psi + s.at), result + s.at); });
    grid_.unpack_state(result_, f);
  }

 private:
  void take(const double* x, const double* d) {
    grid_.pack_state(x, state_);
    grid_.invert(state_, psi_, true);
    grid_.mirror_state(state_);
    grid_.pack_state(d, change_);
    grid_.mirror_state(change_);
  }

  ChannelGrid<double> grid_;
  std::size_t next_;
  double* state_;
  double* change_;
  double* result_;
  double* psi_;
  double* other_;
};

ChannelTendency* new_channel_tendency(const ChannelKernel& kernel) {
  return std::make_unique<VectorChannelTendency>(kernel).release();
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(new_channel_tendency);

std::unique_ptr<ChannelTendency> ChannelKernel::tendency() const {
  return std::unique_ptr<ChannelTendency>(HWY_DYNAMIC_DISPATCH(new_channel_tendency)(*this));
}

}  // namespace dasim
#endif
