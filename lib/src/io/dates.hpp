#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "dasim/options.hpp"

namespace dasim {

/// A moment in the Gregorian calendar.
struct Date {
  /// From YYYY-MM, YYYY-MM-DD, or that with a time of day and perhaps a zone (ISO 8601).
  static std::optional<Date> parse(std::string_view text);

  double seconds = 0;  ///< Since 1970, in universal time.
  double months = 0;   ///< Likewise, with the last day of a month counted as its first.
  std::string text{};
};

/// How dates become model time.
struct Calendar {
  static Options options();

  [[nodiscard]] double between(const Date& from, const Date& to) const;

  std::string unit = "days";
  std::optional<Date> origin{};  ///< Without it, the earliest date of a file.
};

}  // namespace dasim
