#pragma once

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "dasim/registry.hpp"

// What methods ask of a problem. Each function throws InputError, through Settings::refuse.

namespace dasim {

/// Checks every need that the traits declare.
void require_needs(const MethodTraits& traits, const Settings& settings, const Problem& problem);

/// Requires memory for `count` states and their predicted observations.
void require_room_for_states(const Settings& settings, std::string_view key, const Problem& problem,
                             std::size_t count);
/// Requires memory for a square matrix over the rows of all observations of one time.
void require_room_for_observation_matrix(const Settings& settings, const Problem& problem,
                                         std::size_t rows_per_observation = 1);
/// Requires a problem small enough for a method that keeps n x n matrices.
void require_full_covariance_size(const Settings& settings, const Problem& problem);

}  // namespace dasim
