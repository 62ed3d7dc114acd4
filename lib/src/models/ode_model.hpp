#pragma once

#include "dasim/model.hpp"

namespace dasim {

/// A model dx/dt = f(x), stepped by the classical Runge-Kutta scheme. It supplies f and the
/// derivative of f; the step and the step's exact tangent follow from those.
class OdeModel : public Model {
 public:
  explicit OdeModel(double dt) : dt_(dt) {}

  /// f of every column.
  [[nodiscard]] virtual arma::mat tendency(const arma::mat& states) const = 0;
  /// The Jacobian of f at the state, times the directions.
  [[nodiscard]] virtual arma::mat tendency_tangent(const arma::vec& state,
                                                   const arma::mat& directions) const = 0;

  [[nodiscard]] double dt() const final { return dt_; }
  void advance(arma::mat& states, double time, std::size_t steps) const override;
  [[nodiscard]] bool has_tangent() const final { return true; }
  void step_with_tangent(arma::vec& state, arma::mat& directions, double time) const final;

 private:
  double dt_;
};

}  // namespace dasim
