#pragma once

#include "dasim/ensemble.hpp"
#include "dasim/registry.hpp"

namespace dasim {

/// The keys that `analyze` takes besides the method's.
Options analysis_options();

/// Throws InputError unless there is an ensemble method of that name.
const MethodEntry& ensemble_method(const std::string& name, const Origin& origin = {});

}  // namespace dasim
