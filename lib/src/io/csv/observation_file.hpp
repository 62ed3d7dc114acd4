#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "dasim/ensemble.hpp"
#include "io/dates.hpp"

namespace dasim {

struct ObservationFile {
  std::string source;
  std::vector<ObservationRecord> records{};
  std::string time_units{};  ///< As "days since 2020-01-01", if the times were dates.
};

/// One observation per row, in the columns `value` and optionally `index` or
/// coordinates, `variable`, `variance` or `std`, and the time column.
ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const std::string& time_column = "time",
                                       const Calendar& calendar = {});
/// Whether a CSV file has a column `value`, which marks the layout with one observation per row.
bool has_long_observations(const std::filesystem::path& path);

/// One time per row, with the observations in the named columns. Each gets the number of its
/// column as its index.
ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::string& time_column,
                                       const std::vector<std::string>& columns,
                                       const Calendar& calendar = {});

}  // namespace dasim
