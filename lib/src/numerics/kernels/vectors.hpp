#pragma once

#include <cstddef>

namespace dasim {

/// to = from + factor k, for some vector k. `to` may be `from`.
struct VectorUpdate {
  const double* from;
  double factor;
  double* to;
};

/// Both updates in one pass, with no fused multiply-add.
void update_vectors(std::size_t size, const double* k, const VectorUpdate& first,
                    const VectorUpdate& second);

}  // namespace dasim
