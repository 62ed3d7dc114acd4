#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "dasim/options.hpp"

// Single steps on an ensemble in a file.
namespace dasim {

struct OfflineRequest {
  std::filesystem::path ensemble{};
  std::filesystem::path out{};
  std::string name{};                      ///< Of the method or model.
  std::vector<std::string> assignments{};  ///< KEY=VALUE, with bare keys.
  std::uint64_t seed = 1;
};

struct AnalysisRequest : OfflineRequest {
  std::filesystem::path observations{};
  std::filesystem::path predicted{};   ///< Optional: h of every member.
  std::filesystem::path covariance{};  ///< Optional: the full R.
};

struct AnalysisReport {
  std::size_t members = 0;
  std::size_t variables = 0;
  std::size_t observations_used = 0;
  std::size_t observations_missing = 0;
  double innovation_rms = 0;
  double spread_before = 0;
  double spread_after = 0;
};

/// The keys that `analyze` takes besides the method's.
Options analysis_options();
AnalysisReport analyze_file(const AnalysisRequest& request);

/// Returns the time that the forecast spans.
double forecast_file(const OfflineRequest& request, std::size_t steps);

}  // namespace dasim
