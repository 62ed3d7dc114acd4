#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/observation_file.hpp"

namespace dasim {

/// An observation sequence of DART, in the order of its linked list.
struct ObsSeq {
  struct Observation {
    long key = 0;
    std::size_t line = 0;  ///< 0 in a binary file.
    std::vector<double> values{};
    std::vector<double> flags{};
    long next = -1;
    /// As the file has it. For loc3d: longitude and latitude in radians, a height and its code.
    std::vector<double> location{};
    long type = 0;                    ///< -k for variable k itself, counted from 1.
    std::string metadata{};           ///< The lines that its type adds to a text file.
    std::vector<double> predicted{};  ///< DART's precomputed forward operator, for each member.
    long seconds = 0;
    long days = 0;
    double variance = 0;
  };

  static constexpr double missing_value = -888888;

  /// Whether the file's first bytes mark it as an observation sequence, in text or binary form.
  static bool recognizes(const std::filesystem::path& path);
  /// Throws InputError.
  explicit ObsSeq(const std::filesystem::path& path);

  // The copy that holds the observed value, and the flag that says whether to use it, as DART's
  // filter chooses them by their names.
  [[nodiscard]] std::optional<std::size_t> observed_copy() const;
  [[nodiscard]] std::optional<std::size_t> deciding_flag() const;

  /// DART counts days from 1601, or from 0 in a model without dates. So times become dates if the
  /// calendar has an origin, and stay as they are otherwise.
  [[nodiscard]] ObservationFile observation_file(const Calendar& calendar = {}) const;

  std::string source;
  bool binary = false;
  std::string header;    ///< The word before the types, which tells old files from new.
  std::string location;  ///< The kind of all its locations, such as "loc3d".
  std::map<long, std::string> types;
  std::vector<std::string> value_names;
  std::vector<std::string> flag_names;
  std::vector<Observation> observations;
  std::size_t unlinked = 0;  ///< Records that DART has taken out of the list.
};

}  // namespace dasim
