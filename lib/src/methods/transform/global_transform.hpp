#pragma once

#include "methods/ensemble/ensemble_space.hpp"

namespace dasim {

/// The ETKF's analysis (see etkf.cpp), by the fastest way that is accurate for these observations.
void transform_analysis(Sample& state, const ScaledObservations& scaled);

}  // namespace dasim
