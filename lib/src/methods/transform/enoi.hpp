#pragma once

#include "dasim/options.hpp"

namespace dasim {

/// The keys of `enoi` that remain where the static members are given.
Options enoi_analysis_options();

}  // namespace dasim
