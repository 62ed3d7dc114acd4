#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/csv/observation_file.hpp"

namespace dasim {

/// An observation sequence of DART, in the order of its linked list.
struct ObsSeq {
  struct Observation {
    long key = 0;
    std::size_t line = 0;  ///< 0 in a binary file.
    std::vector<double> values{};
    std::vector<double> flags{};
    long next = -1;
    /// A position; or longitude and latitude in radians, the vertical coordinate and its code.
    std::vector<double> location{};
    long type = 0;  ///< -k for variable k itself, counted from 1.
    long seconds = 0;
    long days = 0;
    double variance = 0;
  };

  static constexpr double missing_value = -888888;

  /// Whether the file's first bytes mark it as an observation sequence, in text or binary form.
  static bool recognizes(const std::filesystem::path& path);
  /// Throws InputError.
  explicit ObsSeq(const std::filesystem::path& path);

  /// Times are in days and angles in degrees. An observation whose first flag is above 3 is
  /// missing.
  [[nodiscard]] ObservationFile observation_file() const;

  std::string source;
  bool binary = false;
  std::string header;  ///< The word before the types, which tells old files from new.
  std::map<long, std::string> types;
  std::vector<std::string> value_names;
  std::vector<std::string> flag_names;
  std::vector<Observation> observations;
};

}  // namespace dasim
