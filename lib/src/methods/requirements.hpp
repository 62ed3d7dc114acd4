#pragma once

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "dasim/registry.hpp"

// What methods ask of a problem. Each function refuses through the settings.

namespace dasim {

/// All that the traits declare.
void require_needs(const MethodTraits& traits, const Settings& settings, const Problem& problem);

/// Room for so many states, and for what they predict.
void require_room_for_states(const Settings& settings, std::string_view key, const Problem& problem,
                             std::size_t count);
/// Room for a matrix between all observations of one time, with so many rows for each.
void require_room_for_observation_matrix(const Settings& settings, const Problem& problem,
                                         std::size_t rows_per_observation = 1);
/// A problem small enough for a method that keeps n x n matrices.
void require_full_covariance_size(const Settings& settings, const Problem& problem);

}  // namespace dasim
