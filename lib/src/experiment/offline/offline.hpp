#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "dasim/options.hpp"
#include "io/ensemble_file.hpp"

// Single steps on an ensemble in a file.
namespace dasim {

struct OfflineRequest {
  EnsembleSource ensemble{};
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
  struct Spread {
    std::string variable;
    double before;
    double after;
  };

  std::size_t members = 0;
  std::size_t variables = 0;
  std::size_t gaps = 0;  ///< Points with a fill value, which were left alone.
  std::size_t used = 0;  ///< Observations, like the next three.
  std::size_t missing = 0;
  std::size_t off_grid = 0;
  std::size_t rejected = 0;
  arma::vec innovations{};
  double innovation_ratio = 0;
  std::vector<Spread> spreads{};
  std::vector<std::string> warnings{};
};

struct ForecastReport {
  double duration = 0;
  std::vector<std::string> warnings{};
};

/// The keys that `analyze` takes besides the method's.
Options analysis_options();
AnalysisReport analyze_file(const AnalysisRequest& request);

ForecastReport forecast_file(const OfflineRequest& request, std::size_t steps);

}  // namespace dasim
