#pragma once

#include <armadillo>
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

  void explicit_terms(const arma::cx_vec& v, arma::cx_vec& result, Workspace& work) const;
  void to_grid(const arma::cx_vec& v, Workspace& work) const;
  void step(Workspace& work) const;

  SpectralEquation equation_;
  std::unique_ptr<Plans> plans_;
  arma::cx_vec whole_;    // exp(dt L).
  arma::cx_vec half_;     // exp(dt L / 2).
  arma::cx_mat weights_;  // Columns Q, f1, 2 f2 and f3 of Kassam and Trefethen (2005).
};

}  // namespace dasim
