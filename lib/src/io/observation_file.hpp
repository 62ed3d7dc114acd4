#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "dasim/ensemble.hpp"
#include "io/calendar.hpp"

namespace dasim {

/// The observations of one file, in any format.
struct ObservationFile {
  std::string source;
  std::vector<ObservationRecord> records{};
  /// If the times were dates: the calendar in which they now count. It has an origin.
  std::optional<Calendar> dates{};
  std::string
      time_unit{};  ///< If the times were numbers: the unit that the file gives them, if any.
  /// A warning, if the times were numbers that may well be a spreadsheet's dates.
  std::string doubt_about_times{};
  std::vector<std::string> declared_types{};  ///< Those in a header, even if no record has them.
  std::vector<std::string> warnings{};
};

/// What a reader needs to know of the use to which the observations are put.
struct ObservationContext {
  /// Dates become times in this calendar. If it has no origin, the file's earliest date is that.
  Calendar calendar{};
  std::string time_column = "time";
  /// What can be observed, for files that have a column or a variable for each quantity: the names,
  /// each with its CF standard name if it has one.
  std::map<std::string, std::string> quantities{};
};

/// Recognizes CSV, netCDF and DART's obs_seq by their content. Throws InputError.
ObservationFile read_observation_file(const std::filesystem::path& path,
                                      const ObservationContext& context);

/// Turns dates, of which those that are empty stay unknown, into the times of the records.
void assign_dates(ObservationFile& file, const std::vector<std::optional<Date>>& dates,
                  Calendar calendar);

}  // namespace dasim
