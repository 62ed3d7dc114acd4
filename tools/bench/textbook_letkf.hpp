#pragma once

#include "methods/registry.hpp"

namespace dasim {

/// The LETKF as it is usually written, with one LAPACK eigendecomposition per variable. It takes
/// the options of `letkf`, and shares neither its neighbour search nor its algebra.
const MethodEntry& textbook_letkf();

}  // namespace dasim
