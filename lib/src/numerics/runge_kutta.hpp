#pragma once

#include <algorithm>
#include <armadillo>
#include <concepts>

#include "numerics/kernels/vectors.hpp"

namespace dasim {

/// The right side f of dx/dt = f(x). `evaluate` writes f(x) to its last argument.
template <typename F>
concept Tendency = requires(F f, const double* x, double* result) {
  { f.size() } -> std::convertible_to<std::size_t>;
  f.evaluate(x, result);
};

/// A tendency that also gives J d, where J is its Jacobian at x.
template <typename F>
concept WithTangent =
    requires(F f, const double* x, const double* d, double* result) { f.tangent(x, d, result); };

/// A tendency that also gives the transpose of J times d.
template <typename F>
concept WithAdjoint =
    requires(F f, const double* x, const double* d, double* result) { f.adjoint(x, d, result); };

/// The classical Runge-Kutta step, with its exact tangent and adjoint. The record of a step is the
/// four states at which it evaluates f.
template <Tendency F>
class RungeKutta {
 public:
  static constexpr std::size_t stages = 4;

  RungeKutta(F f, double dt) : f_(std::move(f)), dt_(dt), work_(f_.size(), 3, arma::fill::none) {}

  void step(double* x, double* record) {
    std::copy_n(x, f_.size(), record);
    march(
        x, [&](std::size_t i) { return record + (i * f_.size()); },
        [&](std::size_t /*stage*/, const double* at, double* k) { f_.evaluate(at, k); });
  }

  /// The tangent is the same scheme, applied to the equation of small changes.
  void step_tangent(const double* record, double* d) {
    march(
        d, [&](std::size_t /*stage*/) { return work_.colptr(2); },
        [&](std::size_t i, const double* at, double* k) {
          f_.tangent(record + (i * f_.size()), at, k);
        });
  }

  /// The adjoint is the same scheme with the stages reversed, since the weights are symmetric.
  void step_adjoint(const double* record, double* sensitivity) {
    march(
        sensitivity, [&](std::size_t /*stage*/) { return work_.colptr(2); },
        [&](std::size_t i, const double* at, double* k) {
          f_.adjoint(record + ((stages - 1 - i) * f_.size()), at, k);
        });
  }

 private:
  template <typename Room, typename Slope>
  void march(double* x, const Room& room_for, const Slope& slope) {
    double* k = work_.colptr(0);
    double* sum = work_.colptr(1);
    slope(0, x, k);
    update(k, {x, dt_ / 2, room_for(1)}, {x, dt_ / 6, sum});
    slope(1, room_for(1), k);
    update(k, {x, dt_ / 2, room_for(2)}, {sum, dt_ / 3, sum});
    slope(2, room_for(2), k);
    update(k, {x, dt_, room_for(3)}, {sum, dt_ / 3, sum});
    slope(3, room_for(3), k);
    update(k, {sum, dt_ / 6, x}, {k, 0, k});
  }

  // For a few variables, calling the kernel would cost more than its work.
  void update(const double* k, const VectorUpdate& a, const VectorUpdate& b) const {
    if (f_.size() >= 8) {
      update_vectors(f_.size(), k, a, b);
      return;
    }
    for (std::size_t i = 0; i < f_.size(); ++i) {
      a.to[i] = a.from[i] + (a.factor * k[i]);
      b.to[i] = b.from[i] + (b.factor * k[i]);
    }
  }

  F f_;
  double dt_;
  arma::mat work_;
};

}  // namespace dasim
