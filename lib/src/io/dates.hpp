#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "dasim/options.hpp"

namespace dasim {

/// A moment in the Gregorian calendar.
struct Date {
  /// Reads YYYY-MM or YYYY-MM-DD, optionally with a time of day and a zone (ISO 8601).
  static std::optional<Date> parse(std::string_view text);

  double seconds = 0;  ///< Since 1970, in universal time.
  double months = 0;   ///< Since the year 0. A month's last day counts as its first.
  std::string text{};
};

/// How dates become model time.
struct Calendar {
  static Options options();

  [[nodiscard]] double between(const Date& from, const Date& to) const;

  std::string unit = "days";
  std::optional<Date> origin{};  ///< If absent, the file's earliest date is used.
};

}  // namespace dasim
