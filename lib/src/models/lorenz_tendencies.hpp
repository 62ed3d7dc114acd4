#pragma once

#include <cstddef>

#include "numerics/kernels/lorenz.hpp"

namespace dasim {

/// Lorenz (1963).
struct Lorenz63Tendency : Lorenz63Parameters {
  static constexpr std::size_t size() { return 3; }

  void evaluate(const double* x, double* f) const {
    f[0] = sigma * (x[1] - x[0]);
    f[1] = (x[0] * (rho - x[2])) - x[1];
    f[2] = (x[0] * x[1]) - (beta * x[2]);
  }

  void tangent(const double* x, const double* d, double* f) const {
    f[0] = sigma * (d[1] - d[0]);
    f[1] = ((rho - x[2]) * d[0]) - d[1] - (x[0] * d[2]);
    f[2] = (x[1] * d[0]) + (x[0] * d[1]) - (beta * d[2]);
  }

  void adjoint(const double* x, const double* d, double* f) const {
    f[0] = ((rho - x[2]) * d[1]) + (x[1] * d[2]) - (sigma * d[0]);
    f[1] = (sigma * d[0]) - d[1] + (x[0] * d[2]);
    f[2] = -(x[0] * d[1]) - (beta * d[2]);
  }
};

/// Lorenz (1996): dx_i/dt = (x_i+1 - x_i-2) x_i-1 - x_i + F.
struct Lorenz96Tendency {
  std::size_t variables;
  double forcing;

  [[nodiscard]] std::size_t size() const { return variables; }
  void evaluate(const double* x, double* f) const { lorenz96_tendency(variables, forcing, x, f); }
  void tangent(const double* x, const double* d, double* f) const {
    lorenz96_tangent(variables, x, d, f);
  }
  void adjoint(const double* x, const double* d, double* f) const {
    lorenz96_adjoint(variables, x, d, f);
  }
};

}  // namespace dasim
