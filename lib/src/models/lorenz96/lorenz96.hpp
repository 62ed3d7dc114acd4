#pragma once

#include <cstddef>

namespace dasim {

/// The equations of Lorenz (1996) in plain form, as OdeModel takes them. The model itself runs the
/// faster kernels of kernels.hpp, which are tested against this form.
struct Lorenz96Tendency {
  std::size_t variables;
  double forcing;

  [[nodiscard]] std::size_t size() const { return variables; }
  void evaluate(const double* x, double* f) const;
  void tangent(const double* x, const double* d, double* f) const;
  void adjoint(const double* x, const double* d, double* f) const;
};

}  // namespace dasim
