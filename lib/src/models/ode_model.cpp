#include "models/ode_model.hpp"

namespace dasim {
namespace {

template <typename Tendency>
void runge_kutta_step(arma::mat& x, double dt, const Tendency& f) {
  const arma::mat k1 = f(x);
  const arma::mat k2 = f(x + dt / 2 * k1);
  const arma::mat k3 = f(x + dt / 2 * k2);
  const arma::mat k4 = f(x + dt * k3);
  x += dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
}

}  // namespace

void OdeModel::advance(arma::mat& states, double /*time*/, std::size_t steps) const {
  for (std::size_t step = 0; step < steps; ++step) {
    runge_kutta_step(states, dt_, [this](const arma::mat& x) { return tendency(x); });
  }
}

// Stepping the state and its variational equation together differentiates the step exactly.
void OdeModel::step_with_tangent(arma::vec& state, arma::mat& directions, double /*time*/) const {
  const arma::uword count = directions.n_cols;
  arma::mat joint = arma::join_rows(state, directions);
  runge_kutta_step(joint, dt_, [&](const arma::mat& x) -> arma::mat {
    return arma::join_rows(tendency(x.col(0)), tendency_tangent(x.col(0), x.tail_cols(count)));
  });
  state = joint.col(0);
  directions = joint.tail_cols(count);
}

}  // namespace dasim
