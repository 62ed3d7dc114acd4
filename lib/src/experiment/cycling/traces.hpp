#pragma once

#include <string>
#include <vector>

#include "dasim/result_table.hpp"
#include "experiment/cycling/loop.hpp"

namespace dasim {

/// A table with rows for every cycle. Each run streams its rows to a part on disk, and the parts
/// are joined in order afterwards, so neither memory nor the bytes depend on the schedule.
struct Trace {
  /// What a row needs to know besides the cycle.
  struct Run {
    const Plan* plan;
    const Case* one;
    std::size_t repeat;
  };

  std::string file_name;
  ResultTable header;  ///< Without rows, and without columns if the file is not CSV.
  std::string (*bytes_of)(const Run& run, const CycleRecord& record);
};

/// Whether the observations come from a series of files.
bool reads_series(const Plan& plan);
/// The traces that the recipe asks for.
std::vector<Trace> requested_traces(const Plan& plan);

inline constexpr auto state_quantities = std::to_array<std::string_view>(
    {"truth", "forecast_mean", "forecast_variance", "analysis_mean", "analysis_variance",
     "smoothed_mean", "smoothed_variance", "observation", "increment"});

/// The variables that go into states.csv and states.nc, for a state of this size.
arma::uvec written_variables(const OutputRequest& request, std::size_t size);
/// One row per variable and one column per quantity, without a value where one does not apply.
arma::mat state_values(const CycleRecord& record, const arma::uvec& variables);

}  // namespace dasim
