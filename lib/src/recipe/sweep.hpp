#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "recipe/recipe.hpp"

namespace dasim {

/// The keys of a section that hold a list where one value is expected.
std::vector<std::string> swept_keys(const Section& section);

/// The swept keys that tell the combinations apart, each with its section in front. Of those that
/// go in step, the first is enough unless it repeats a value.
std::vector<std::string> telling_keys(std::span<const Section> sections);

/// How many combinations the sweeps form. A real number, because the product may be huge.
double count_combinations(std::span<const Section> sections);

/// Puts each combination of swept values into the sections in turn, the last key fastest, and
/// calls `visit`. The sections get their lists back afterwards.
void for_each_combination(std::span<Section> sections, const std::function<void()>& visit);

}  // namespace dasim
