#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include "io/dates.hpp"

namespace dasim {

/// One observation as its file gives it. NaN stands for whatever is absent.
struct ObservationRecord {
  static constexpr double absent = std::numeric_limits<double>::quiet_NaN();

  std::size_t line = 0;
  double time = absent;
  double place = absent;  ///< An index, a position, or the number of a wide table's column.
  double value = absent;
  double variance = absent;
  std::array<double, 3> coordinates = {absent, absent, absent};  ///< As the axes of a Grid.
  std::string variable{};                                        ///< What is observed.
  std::string vertical_unit{};  ///< Pa, m or level, where the file says that it lies on the globe.
};

struct ObservationFile {
  enum class Place : std::uint8_t { none, index, position, column };

  std::string source;
  Place place = Place::none;
  bool has_variances = false;
  std::vector<ObservationRecord> records{};
  std::string time_units{};  ///< As "days since 2020-01-01", if the times were dates.
};

/// One observation per row, in the columns `value` and optionally `index` or
/// coordinates, `variable`, `variance` or `std`, and the time column.
ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const std::string& time_column = "time",
                                       const Calendar& calendar = {});
/// Whether a CSV file has such a header.
bool has_long_observations(const std::filesystem::path& path);

/// One time per row, with the observations in the named columns.
ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::string& time_column,
                                       const std::vector<std::string>& columns,
                                       const Calendar& calendar = {});

}  // namespace dasim
