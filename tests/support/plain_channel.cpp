#include "support/plain_channel.hpp"

namespace dasim::test {
namespace {

arma::mat east(const arma::mat& q, int by = 1) { return arma::shift(q, -by, 1); }
arma::mat north(const arma::mat& q, int by = 1) { return arma::shift(q, -by, 0); }
arma::mat across(const arma::mat& q) { return east(q) - east(q, -1); }
arma::mat upward(const arma::mat& q) { return north(q) - north(q, -1); }

// The channel and its odd mirror image, which together are periodic in z.
arma::mat mirrored(const arma::mat& q) {
  return arma::join_cols(q, -arma::flipud(q.rows(1, q.n_rows - 2)));
}

// The mean of Arakawa's three forms.
arma::mat jacobian(const ChannelFlow& flow, const arma::mat& a, const arma::mat& b) {
  return (across(a) % upward(b) - upward(a) % across(b) + across(a % upward(b)) -
          upward(a % across(b)) + upward(b % across(a)) - across(b % upward(a))) /
         (12 * flow.dx * flow.dz);
}

arma::mat damping(const ChannelFlow& flow, const arma::mat& q) {
  const arma::mat m = mirrored(q);
  const arma::mat fourth = east(m, 2) + east(m, -2) + north(m, 2) + north(m, -2) -
                           4 * (east(m) + east(m, -1) + north(m) + north(m, -1)) + 12 * m;
  return flow.hyperviscosity * fourth.head_rows(flow.nz) + q.each_row() % arma::rowvec(flow.sponge);
}

arma::vec plain_tendency(const ChannelFlow& flow, const arma::vec& state) {
  const arma::mat zeta = arma::reshape(state.head(state.n_elem / 2), flow.nz, flow.nx);
  const arma::mat theta = arma::reshape(state.tail(state.n_elem / 2), flow.nz, flow.nx);
  const arma::mat psi = plain_stream_function(flow, zeta).each_col() + arma::vec(flow.base_stream);
  arma::mat both =
      arma::join_rows(jacobian(flow, psi, zeta.each_col() + arma::vec(flow.base_vorticity)) -
                          flow.buoyancy * across(theta) / (2 * flow.dx) - damping(flow, zeta),
                      jacobian(flow, psi, theta) +
                          flow.stratification * across(psi) / (2 * flow.dx) - damping(flow, theta));
  both.rows(arma::uvec{0, flow.nz - 1}).zeros();
  return arma::vectorise(both);
}

arma::vec second_difference_spectrum(arma::uword count, double spacing) {
  const auto size = static_cast<double>(count);
  return -arma::square(2 / spacing *
                       arma::sin(arma::datum::pi / size * arma::regspace(0, size - 1)));
}

}  // namespace

arma::mat plain_stream_function(const ChannelFlow& flow, const arma::mat& vorticity) {
  const arma::mat whole = mirrored(vorticity);
  arma::mat laplacian = arma::repmat(second_difference_spectrum(whole.n_rows, flow.dz), 1, flow.nx);
  laplacian.each_row() += second_difference_spectrum(flow.nx, flow.dx).t();
  laplacian(0, 0) = 1;
  return arma::real(arma::ifft2(arma::fft2(whole) / laplacian)).eval().head_rows(flow.nz);
}

arma::vec plain_channel_step(const ChannelFlow& flow, const arma::vec& state, double dt) {
  const arma::vec k1 = plain_tendency(flow, state);
  const arma::vec k2 = plain_tendency(flow, state + dt / 2 * k1);
  const arma::vec k3 = plain_tendency(flow, state + dt / 2 * k2);
  return state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + plain_tendency(flow, state + dt * k3));
}

}  // namespace dasim::test
