#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "recipe/plan.hpp"

// How a recipe states what to tune, and stores what tuning found.
namespace dasim {

inline constexpr std::string_view tune_suffix = ".tune";

/// Replaces each KEY.tune = [low, high] of a method by KEY = low, and returns the ranges.
std::vector<TunedKey> extract_tuned_keys(Table& method, const Options& options);
/// The reverse of extract_tuned_keys: the method's table with its KEY.tune ranges.
Table with_tuning_ranges(const Section& method);

/// Throws InputError if the case's tuned keys cannot be tuned.
void require_tunable(const Case& one);
/// How many cycles each run of a tuning trial lasts.
std::size_t cycles_per_trial(const Case& one);

/// The keys of a [[tuned]] section.
Options tuned_options();
/// The sections, under the comment that marks where the generated part of a recipe begins.
std::string tuned_text(const std::vector<Table>& tuned);

/// Digests of the settings on which tuned values depend, for sections without sweeps. They ignore
/// defaults, so that a release with a new option leaves stored values valid.
/// Each gives two, as in Case::fingerprints.
std::array<std::string, 2> problem_fingerprints(const Recipe& recipe);
std::array<std::string, 2> tuning_fingerprints(const std::array<std::string, 2>& problem,
                                               const Section& method);

/// The case's [[tuned]] section, or null. Without --quick, it must stem from the same settings.
const Table* find_stored_values(const Recipe& recipe, const Case& one);
Table stored_values_of(const Case& tuned);
/// The case with these values of its tuned keys.
Case with_values(Case one, const Table& values);

}  // namespace dasim
