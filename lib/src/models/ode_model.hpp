#pragma once

#include "dasim/model.hpp"
#include "numerics/runge_kutta.hpp"

namespace dasim {

/// A model dx/dt = f(x), stepped by the classical Runge-Kutta scheme. It needs only f. If f has a
/// tangent or an adjoint, then so has the step. Each call works on its own copy of f, so f may hold
/// scratch space.
template <Tendency F>
class OdeModel : public Model {
 public:
  OdeModel(F tendency, double dt) : tendency_(std::move(tendency)), dt_(dt) {}

  [[nodiscard]] const F& tendency() const { return tendency_; }

  [[nodiscard]] std::size_t size() const final { return tendency_.size(); }
  [[nodiscard]] double dt() const final { return dt_; }
  [[nodiscard]] bool has_tangent() const final { return WithTangent<F>; }
  [[nodiscard]] bool has_adjoint() const final { return WithAdjoint<F>; }
  [[nodiscard]] std::size_t record_size() const final { return RungeKutta<F>::stages * size(); }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    RungeKutta<F> scheme(tendency_, dt_);
    arma::vec record(record_size(), arma::fill::none);
    constrain(states);
    for (arma::uword j = 0; j < states.n_cols; ++j) {
      for (std::size_t step = 0; step < steps; ++step) {
        scheme.step(states.colptr(j), record.memptr());
      }
    }
  }

  void advance_recording(arma::vec& state, arma::mat& record, double /*time*/) const final {
    RungeKutta<F> scheme(tendency_, dt_);
    constrain(state);
    for (arma::uword step = 0; step < record.n_cols; ++step) {
      scheme.step(state.memptr(), record.colptr(step));
    }
  }

  void advance_tangent(const arma::mat& record, arma::mat& directions, double time) const final {
    if constexpr (WithTangent<F>) {
      RungeKutta<F> scheme(tendency_, dt_);
      constrain(directions);
      for (arma::uword step = 0; step < record.n_cols; ++step) {
        for (arma::uword j = 0; j < directions.n_cols; ++j) {
          scheme.step_tangent(record.colptr(step), directions.colptr(j));
        }
      }
    } else {
      Model::advance_tangent(record, directions, time);
    }
  }

  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity, double time) const final {
    if constexpr (WithAdjoint<F>) {
      RungeKutta<F> scheme(tendency_, dt_);
      for (arma::uword step = record.n_cols; step-- > 0;) {
        scheme.step_adjoint(record.colptr(step), sensitivity.memptr());
      }
      constrain(sensitivity);
    } else {
      Model::advance_adjoint(record, sensitivity, time);
    }
  }

 private:
  /// Zeroes the variables that a boundary condition holds at 0.
  virtual void constrain(arma::mat& /*columns*/) const {}

  F tendency_;
  double dt_;
};

}  // namespace dasim
