#pragma once

#include "methods/ensemble/ensemble_space.hpp"

namespace dasim {

/// The ETKF's analysis in plain form. The filters call the faster `transform_analysis`, which is
/// tested against this function.
void plain_transform_analysis(Sample& state, const ScaledObservations& scaled);

}  // namespace dasim
