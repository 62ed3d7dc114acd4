#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "dasim/ensemble.hpp"
#include "io/ensemble_file.hpp"

namespace dasim {

// `analyze` and `forecast` from file to file. Each reads the files, calls the function of that name
// in dasim/ensemble.hpp, and writes the members in the layout that they came in.

/// What the two commands share.
struct EnsembleJob {
  EnsembleSource ensemble{};
  std::filesystem::path out{};
  std::string name{};                      ///< Of the method or model.
  std::vector<std::string> assignments{};  ///< KEY=VALUE, with bare keys.
  std::uint64_t seed = 1;
};

struct AnalysisJob : EnsembleJob {
  std::filesystem::path observations{};
  std::filesystem::path predicted{};   ///< Optional: what every member predicts.
  std::filesystem::path covariance{};  ///< Optional: that of the observation errors.
};

struct AnalysisReport : AnalysisOutcome {
  std::size_t members = 0;
  std::size_t variables = 0;
  std::size_t gaps = 0;  ///< Points with a fill value, which were left alone.
};

struct ForecastReport : ForecastOutcome {
  std::vector<std::string> warnings{};
};

AnalysisReport analyze_files(const AnalysisJob& job);
ForecastReport forecast_files(const EnsembleJob& job, std::size_t steps);

}  // namespace dasim
