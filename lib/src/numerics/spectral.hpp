#pragma once

#include <armadillo>
#include <array>
#include <memory>

namespace dasim {

/// u_t = L u + d/dx (q u^2 + p(x) u) + s(x) u on a periodic grid, with L diagonal in Fourier space.
struct SpectralEquation {
  std::size_t size = 0;
  arma::vec wavenumbers{};  ///< Of the modes that are kept, from mode 0 on. The others stay zero.
  arma::cx_vec symbol{};    ///< L, for those modes.
  double quadratic = 0;     ///< q.
  arma::vec drift{};        ///< p; may be empty.
  arma::vec growth{};       ///< s; may be empty.
};

/// Fourier collocation with the exponential Runge-Kutta scheme ETDRK4 (Cox and Matthews 2002).
/// Threads may share one stepper.
class SpectralStepper {
 public:
  SpectralStepper(SpectralEquation equation, double dt);
  ~SpectralStepper();

  void advance(arma::mat& states, std::size_t steps) const;

 private:
  struct Plans;
  struct Workspace;

  void from_grid(const double* u, arma::vec& v, Workspace& work) const;
  void to_grid(const arma::vec& v, Workspace& work) const;
  void explicit_terms(const arma::vec& v, arma::vec& result, Workspace& work) const;
  void step(Workspace& work) const;

  SpectralEquation equation_;
  std::unique_ptr<Plans> plans_;
  // Split spectra, as the kernels take them.
  arma::vec whole_;  // exp(dt L).
  arma::vec half_;   // exp(dt L / 2).
  std::array<arma::vec, 4> weights_;
};

}  // namespace dasim
