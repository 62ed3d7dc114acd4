#pragma once

#include "io/csv/reader.hpp"
#include "io/observation_file.hpp"

namespace dasim {

/// One observation per row, in the column `value`, and optionally its place, variable, type, error,
/// time and use. Without that column, each row has an observation for each of the context's
/// quantities that names a column.
ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const ObservationContext& context = {});
ObservationFile read_long_observations(CsvFile cells, const ObservationContext& context);
/// Whether a CSV file has a column `value`, which marks the layout with one observation per row.
bool has_long_observations(const std::filesystem::path& path);

/// One time per row, with the observations in the named columns. Each gets the number of its
/// column as its index.
ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::vector<std::string>& columns,
                                       const ObservationContext& context = {});

}  // namespace dasim
