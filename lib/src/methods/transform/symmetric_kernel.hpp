#pragma once

#include <cstddef>

namespace dasim {

/// Matrices by columns. The result shares no memory with the others.
struct ProductParts {
  std::size_t size;   ///< Of the square matrices; at least a block.
  std::size_t depth;  ///< The columns of a and b.
  double factor;
  const double* a;
  const double* b;
  const double* shift;
  double* result;
};

/// result = factor a b' + shift, where both terms are known to be symmetric. It does half the work
/// of BLAS, and does not first copy its factors.
void symmetric_product(const ProductParts& parts);

}  // namespace dasim
