#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "dasim/options.hpp"
#include "io/dates.hpp"

namespace dasim {

/// How dates become numbers: so many units since an origin, in a calendar of the CF conventions.
struct Calendar {
  /// The keys with which a recipe describes the dates of its observation file.
  static Options options();
  static Calendar from(const Settings& settings);
  /// From the attributes `units` and `calendar`. Empty unless the units are those of a time. There
  /// is an origin only if the units have one that can be read, in a calendar that has dates.
  static std::optional<Calendar> from(const std::string& units, const std::string& name);

  /// Both throw InputError for a date that the calendar lacks.
  [[nodiscard]] double between(const Date& from, const Date& to) const;
  [[nodiscard]] double time_of(const Date& date) const {
    return between(origin.value_or(Date{}), date);
  }
  [[nodiscard]] Date date_of(double time) const;
  /// The date, or the number and the unit if there is no origin.
  [[nodiscard]] std::string text_of(double time) const;
  /// As in "days since 2024-02-01 06:00:00". Empty for months and years, which CF reads otherwise.
  [[nodiscard]] std::string units_text() const;
  [[nodiscard]] double unit_seconds() const;

  std::string unit = "days";
  std::optional<Date> origin{};
  std::string name = "proleptic_gregorian";
};

}  // namespace dasim
