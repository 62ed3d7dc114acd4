#pragma once

#include <functional>
#include <string>
#include <vector>

#include "recipe/plan.hpp"

namespace dasim {

/// The case with that label in one of the benchmark's recipes.
Case bench_case(const std::string& recipe, const std::string& label,
                const std::vector<std::string>& assignments = {});

/// The median processor time of a cycle in microseconds, without the first third of them.
double time_cycles(const Case& one);

/// Processor microseconds per call: the best of five stretches of at least 20 ms.
double microseconds_of(const std::function<void()>& task);

/// Those that this processor has, from the widest down.
std::vector<std::string> available_instructions();

}  // namespace dasim
