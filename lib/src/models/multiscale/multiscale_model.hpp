#pragma once

#include <vector>

#include "models/ode_model.hpp"
#include "numerics/dual.hpp"
#include "numerics/spans.hpp"

namespace dasim {

/// The tendency of some equations, with the tangent that dual numbers give.
template <typename Equations>
class DualTendency {
 public:
  explicit DualTendency(Equations given) : equations(std::move(given)) {}

  [[nodiscard]] std::size_t size() const { return equations.size(); }

  void evaluate(const double* x, double* f) {
    work_.resize(equations.work_size());
    equations.slopes(x, f, work_.data());
  }

  void tangent(const double* x, const double* d, double* f) {
    const std::size_t n = size();
    duals_.resize((2 * n) + equations.work_size());
    for (std::size_t i = 0; i < n; ++i) duals_[i] = {x[i], d[i]};
    equations.slopes(duals_.data(), duals_.data() + n, duals_.data() + (2 * n));
    for (std::size_t i = 0; i < n; ++i) f[i] = duals_[n + i].slope;
  }

  void adjoint(const double* x, const double* d, double* f) const { equations.adjoint(x, d, f); }

  Equations equations;

 private:
  std::vector<double> work_;
  std::vector<Dual> duals_;
};

/// A model on a ring whose forecasts take several members at once.
template <typename Equations>
class MultiscaleModel : public OdeModel<DualTendency<Equations>> {
 public:
  MultiscaleModel(Equations equations, double dt, Geometry geometry)
      : OdeModel<DualTendency<Equations>>(DualTendency(std::move(equations)), dt),
        geometry_(std::move(geometry)) {}

  [[nodiscard]] const Geometry* geometry() const final { return &geometry_; }
  void advance(arma::mat& states, double /*time*/, std::size_t steps) const final {
    this->tendency().equations.advance(span_of(states), this->dt(), steps);
  }

 private:
  Geometry geometry_;
};

}  // namespace dasim
