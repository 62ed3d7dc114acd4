#pragma once

#include "dasim/model.hpp"
#include "numerics/spectral.hpp"

namespace dasim {

/// A model on a ring that is given by its spectral equation.
class SpectralModel : public Model {
 public:
  SpectralModel(Geometry ring, SpectralEquation equation, double dt)
      : ring_(std::move(ring)), stepper_(std::move(equation), dt), dt_(dt) {}

  [[nodiscard]] std::size_t size() const final { return ring_.coordinates.n_cols; }
  [[nodiscard]] double dt() const final { return dt_; }
  [[nodiscard]] const Geometry* geometry() const final { return &ring_; }
  void advance(arma::mat& states, double /*time*/, std::size_t steps) const final {
    stepper_.advance(states, steps);
  }

  [[nodiscard]] bool has_tangent() const final { return true; }
  [[nodiscard]] bool has_adjoint() const final { return true; }
  [[nodiscard]] std::size_t record_size() const final { return SpectralStepper::stages * size(); }
  void advance_recording(arma::vec& state, arma::mat& record, double /*time*/) const final {
    stepper_.advance_recording(state, record);
  }
  void advance_tangent(const arma::mat& record, arma::mat& directions,
                       double /*time*/) const final {
    stepper_.advance_tangent(record, directions);
  }
  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity,
                       double /*time*/) const final {
    stepper_.advance_adjoint(record, sensitivity);
  }

 protected:
  [[nodiscard]] arma::vec nodes() const { return ring_.coordinates.t(); }

 private:
  Geometry ring_;
  SpectralStepper stepper_;
  double dt_;
};

}  // namespace dasim
