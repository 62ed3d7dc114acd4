#pragma once

#include <cstddef>
#include <string>

#include "dasim/options.hpp"

// Input beyond these limits is refused at once. docs/limits.md lists them.
namespace dasim {

inline constexpr std::size_t largest_recipe_bytes = 32'000'000;
inline constexpr std::size_t largest_text_bytes = 2'000'000'000;
inline constexpr std::size_t deepest_key = 32;
inline constexpr std::size_t most_section_keys = 1000;
inline constexpr std::size_t most_methods = 1000;
inline constexpr double most_cases = 1e5;
inline constexpr double most_runs = 1e6;
inline constexpr std::size_t most_variables_of_full_covariance = 15'000;
/// Beyond this order, the work space of LAPACK's symmetric eigensolver overflows a 32-bit count.
inline constexpr std::size_t largest_eigenproblem = 32'766;
/// What a run holds for each variable, whatever its method.
inline constexpr double numbers_per_variable = 20;

/// The address space that `ulimit` allows the process. Infinite if it sets no limit.
double bytes_of_ulimit();

/// The memory that the machine, a container and `ulimit` allow the process.
double usable_bytes();

/// Empty if this many doubles fit into the memory that the process may use. Otherwise the end of an
/// error message that says why they do not.
std::string lack_of_room(double numbers);

/// Refuses the key if what it asks for cannot fit. Estimates should err on the low side.
void require_room(const Settings& settings, std::string_view key, double numbers,
                  std::string_view remedy = "make it smaller");

/// Refuses the key if it asks for the eigenvectors of a matrix that is too large for LAPACK.
void require_eigenproblem(const Settings& settings, std::string_view key, std::size_t order,
                          std::string_view remedy = "make it smaller");

}  // namespace dasim
