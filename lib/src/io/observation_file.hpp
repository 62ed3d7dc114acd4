#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

namespace dasim {

/// One observation as its file gives it. NaN stands for whatever is absent.
struct ObservationRecord {
  static constexpr double absent = std::numeric_limits<double>::quiet_NaN();

  std::size_t line = 0;
  double time = absent;
  double place = absent;  ///< An index, a position, or the number of a wide table's column.
  double value = absent;
  double variance = absent;
};

struct ObservationFile {
  enum class Place : std::uint8_t { none, index, position, column };

  std::string source;
  Place place = Place::none;
  bool has_variances = false;
  std::vector<ObservationRecord> records{};
};

/// One observation per row, in the columns `value` and optionally `index` or `position`,
/// `variance` or `std`, and the time column.
ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const std::string& time_column = "time");

/// One time per row, with the observations in the named columns.
ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::string& time_column,
                                       const std::vector<std::string>& columns);

}  // namespace dasim
