#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/csv/reader.hpp"
#include "offline/analysis.hpp"
#include "offline/store/member_files.hpp"

namespace dasim {

// `analyze` and `forecast` from file to file. The members are written in the layout that they came
// in, and all outputs appear together or not at all.

/// What the two commands share.
struct EnsembleJob {
  EnsembleSource ensemble{};
  std::filesystem::path out{};
  std::string name{};                      ///< Of the method or model.
  std::vector<std::string> assignments{};  ///< KEY=VALUE, with bare keys.
  std::vector<Table::Entry> entries{};     ///< The same, for values that need no parsing.
  std::uint64_t seed = 1;
  std::string memory{};  ///< As in "500M". If empty, the usual share.
  Team team{};
  std::atomic<std::size_t>* progress = nullptr;  ///< Counts up to Workspace::whole_progress.
};

struct AnalysisJob : EnsembleJob {
  std::vector<std::filesystem::path> observations{};
  // The rest are optional.
  std::filesystem::path predicted{};   ///< What every member predicts.
  std::filesystem::path covariance{};  ///< That of the observation errors.
  std::vector<std::filesystem::path> static_members{};
  std::vector<std::filesystem::path> diagnostics{};
  std::filesystem::path report{};  ///< A page with pictures.
  // These stand in for the files of the same names.
  std::optional<CsvFile> observation_cells{};
  std::optional<arma::mat> predicted_values{};  ///< A column for each member.
  arma::mat* static_values = nullptr;
};

struct ForecastJob : EnsembleJob {
  std::size_t steps = 0;
  std::string time{};  ///< A number or a date. If empty, the file's time, or else 0.
};

struct PerturbationJob : EnsembleJob {
  std::size_t members = 0;
};

struct AnalysisReport : AnalysisDetails {
  /// How many observations were used, and why the others were not.
  [[nodiscard]] std::string counts_text() const;
  std::string time_taken{};
};

struct ForecastReport : ForecastOutcome {
  Remarks remarks{};
  std::string times{};  ///< From when to when, in words.
  std::string time_taken{};
};

AnalysisReport analyze_files(const AnalysisJob& job);
ForecastReport forecast_files(const ForecastJob& job);

/// Returns the spread of each field.
std::vector<std::pair<std::string, double>> perturb_files(const PerturbationJob& job);

/// For a program that is about to exit on a signal: removes the outputs that are not yet whole.
void abandon_outputs();

}  // namespace dasim
