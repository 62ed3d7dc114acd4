#pragma once

#include <cstddef>
#include <span>

namespace dasim {

// Lorenz-96 with vector instructions. No multiplication is fused with an addition, so every
// processor computes the same bits and hence the same truth.

/// Computes what Lorenz96Tendency does.
struct TunedLorenz96Tendency {
  std::size_t variables;
  double forcing;

  [[nodiscard]] std::size_t size() const { return variables; }
  void evaluate(const double* x, double* f) const;
  void tangent(const double* x, const double* d, double* f) const;
  void adjoint(const double* x, const double* d, double* f) const;
};

/// Classical Runge-Kutta steps on states that lie one after another in memory.
void advance_lorenz96(std::span<double> states, std::size_t size, double forcing, double dt,
                      std::size_t steps);

}  // namespace dasim
