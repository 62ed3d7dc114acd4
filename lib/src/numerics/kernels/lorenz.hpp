#pragma once

#include <cstddef>
#include <span>

// Classical Runge-Kutta steps on states that lie one after another in memory. These kernels fuse
// no multiply with an add, so every instruction set gives the same bits and hence the same truth.
namespace dasim {

struct Lorenz63Parameters {
  double sigma;
  double rho;
  double beta;
};

void advance_lorenz63(std::span<double> states, Lorenz63Parameters parameters, double dt,
                      std::size_t steps);

void advance_lorenz96(std::span<double> states, std::size_t size, double forcing, double dt,
                      std::size_t steps);

/// The Lorenz-96 tendency at x, its Jacobian times d, and the transpose times d.
void lorenz96_tendency(std::size_t size, double forcing, const double* x, double* result);
void lorenz96_tangent(std::size_t size, const double* x, const double* d, double* result);
void lorenz96_adjoint(std::size_t size, const double* x, const double* d, double* result);

}  // namespace dasim
