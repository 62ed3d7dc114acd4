#pragma once

#include <vector>

namespace dasim {

/// Chebyshev series of (1 + x)^(-1/2) and (1 + x)^(-1) on [0, bound], exact to rounding.
/// Term k multiplies T_k(2 x / bound - 1).
struct ChebyshevSeries {
  double bound = 0;
  std::vector<double> inverse_root;
  std::vector<double> inverse;
};

/// A shared series whose bound is at most a fifth above the one asked for. Null if the bound is so
/// large that a decomposition is both faster and more accurate, or is not a number.
const ChebyshevSeries* chebyshev_series(double bound);

}  // namespace dasim
