#pragma once

#include "methods/variational/trajectory.hpp"

namespace dasim {

/// J(v) = v'v / 2 + sum_i |R_i^(-1/2) (h_i(x_i(v)) - y_i)|^2 / 2, over a window's observation
/// times.
class WindowCost {
 public:
  /// The window and the trajectory must outlive this object.
  WindowCost(const Window& window, Trajectory& trajectory)
      : window_(&window), trajectory_(&trajectory) {}

  /// Returns J and writes its gradient. If the trajectory overflows: infinity, and no gradient.
  double evaluate(const arma::vec& control, arma::vec& gradient);
  /// The Gauss-Newton Hessian at the control that was evaluated last, times a change.
  [[nodiscard]] arma::vec curvature_times(const arma::vec& change) const;

  [[nodiscard]] const Trajectory& trajectory() const { return *trajectory_; }

 private:
  /// Returns sum_i M_i' H_i' R_i^-1 misfit(i), and adds the misfits' weighted squares to `squares`.
  template <typename Misfit>
  arma::vec pull_back(const Misfit& misfit, double& squares) const;

  const Window* window_;
  Trajectory* trajectory_;
  arma::mat states_;
};

}  // namespace dasim
