#pragma once

#include <cstddef>

namespace dasim {

/// The equations of Lorenz (1963), as OdeModel takes them.
struct Lorenz63Tendency {
  double sigma;
  double rho;
  double beta;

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

}  // namespace dasim
