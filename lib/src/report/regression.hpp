#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dasim {

/// Scores of the first cycles must agree to this fraction.
inline constexpr double first_cycles_tolerance = 1e-7;
/// Long-run scores must agree within this many standard errors of their difference.
inline constexpr double standard_errors_allowed = 4;

struct RegressionReport {
  std::size_t values_compared = 0;
  std::vector<std::string> mismatches{};

  [[nodiscard]] bool passed() const { return mismatches.empty(); }
};

/// Compares first_cycles.csv and summary.csv of two folders. Throws InputError if one is missing.
RegressionReport check_results(const std::filesystem::path& results,
                               const std::filesystem::path& reference);

}  // namespace dasim
