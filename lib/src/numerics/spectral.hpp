#pragma once

#include <armadillo>
#include <array>
#include <memory>
#include "numerics/spectral_members.hpp"

namespace dasim {

/// u_t = L u + d/dx (q u^2 + p(x) u) + s(x) u on a periodic grid, with L diagonal in Fourier space.
struct SpectralEquation {
  std::size_t size = 0;
  arma::vec wavenumbers{};  ///< Of the modes that are kept, from mode 0 on. The others stay zero.
  arma::cx_vec symbol{};    ///< L, for those modes.
  double quadratic = 0;     ///< q.
  arma::vec drift{};        ///< p; may be empty.
  arma::vec growth{};       ///< s; may be empty.
  /// Of the steps, if SpectralTables allows the size. Tangents and adjoints stay double.
  bool single_precision = false;
};

/// Fourier collocation with the exponential Runge-Kutta scheme ETDRK4 (Cox and Matthews 2002).
/// Threads may share one stepper.
class SpectralStepper {
 public:
  static constexpr std::size_t stages = 4;

  SpectralStepper(SpectralEquation equation, double dt);
  ~SpectralStepper();

  void advance(arma::mat& states, std::size_t steps) const;
  /// See Model for these three. A step's record is the flux's derivative 2 q u + p at each stage.
  void advance_recording(arma::vec& state, arma::mat& record) const;
  void advance_tangent(const arma::mat& record, arma::mat& directions) const;
  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity) const;

 private:
  struct Plans;
  struct Workspace;

  void from_grid(const double* u, arma::vec& v, Workspace& work) const;
  void to_grid(const arma::vec& v, Workspace& work) const;
  void explicit_terms(double quadratic, const double* drift, arma::vec& result,
                      Workspace& work) const;
  void transposed_terms(const double* slope, const arma::vec& v, arma::vec& result,
                        Workspace& work) const;
  void transform_terms(arma::vec& result, Workspace& work) const;
  template <typename Terms>
  void march(arma::mat& columns, std::size_t steps, const Terms& terms) const;
  template <typename Terms>
  void step(Workspace& work, const Terms& terms) const;
  void step_adjoint(const double* record, Workspace& work) const;

  SpectralEquation equation_;
  std::unique_ptr<Plans> plans_;
  // Split spectra, as the kernels take them.
  using Weights = std::array<arma::vec, 6>;  // exp(dt L), exp(dt L / 2), Q, f1, 2 f2 and f3.
  Weights weights_;
  Weights conjugates_;
  arma::vec derivative_;  // i k.
  SpectralTables single_;
};

}  // namespace dasim
