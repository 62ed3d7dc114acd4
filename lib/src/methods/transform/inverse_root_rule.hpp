#pragma once

#include <vector>

namespace dasim {

/// (1 + x)^(-1/2) = sum of weight / (shift + x) on [0, bound], exact to rounding. The number of
/// terms grows only with the logarithm of the bound (Hale et al. 2008, method 3).
struct InverseRootRule {
  struct Pole {
    double shift;
    double weight;
  };

  std::vector<Pole> poles;
};

/// A shared rule that covers the bound. Null if the bound is beyond 10^150 or is not a number.
const InverseRootRule* inverse_root_rule(double bound);

}  // namespace dasim
