#pragma once

#include <string>
#include <vector>

#include "results/result_tables.hpp"

namespace dasim {

/// Scores of the first cycles must agree to this fraction.
inline constexpr double first_cycles_tolerance = 1e-7;
/// With forecasts in single precision, to this one.
inline constexpr double single_precision_tolerance = 1e-3;
/// The first analysis of a longer window, where a minimization has amplified rounding, to this one.
inline constexpr double late_analysis_tolerance = 0.02;
/// Long-run scores must agree within this many standard errors of their difference.
inline constexpr double standard_errors_allowed = 4;

struct CheckReport {
  std::size_t values_compared = 0;
  std::vector<std::string> mismatches{};

  [[nodiscard]] bool passed() const { return mismatches.empty(); }
};

/// The regression check: compares the tables "summary" and "first_cycles" of two runs, and the
/// verdicts if the reference has any. Throws
/// InputError if one is missing.
CheckReport check_results(ResultTables& results, ResultTables& reference,
                          double tolerance = first_cycles_tolerance);

}  // namespace dasim
