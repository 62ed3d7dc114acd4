#pragma once

#include <string>
#include <string_view>

namespace dasim {

/// Lets the kernels use at most "avx512", "avx2" or "baseline". Call it while no kernel runs.
/// Throws InputError for any other name.
void limit_vector_instructions(std::string_view ceiling);

/// The instructions that the kernels use.
std::string vector_instructions();

}  // namespace dasim
