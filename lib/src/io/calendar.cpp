#include "io/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "core/text.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

constexpr double seconds_per_day = 86400;

const std::vector<std::string>& calendar_names() {
  static const std::vector<std::string> names = {"proleptic_gregorian",
                                                 "standard",
                                                 "gregorian",
                                                 "julian",
                                                 "noleap",
                                                 "365_day",
                                                 "all_leap",
                                                 "366_day",
                                                 "360_day"};
  return names;
}

// Days since a fixed day long ago. The years begin in March, so that a leap day comes last.
std::int64_t day_number(const Date& date, std::string_view calendar) {
  const std::int64_t months = (12 * (std::int64_t{date.year} + 4800)) + date.month - 3;
  if (calendar == "360_day") return (30 * months) + date.day;
  const std::int64_t year = months / 12;
  const std::int64_t days = (365 * year) + ((153 * (months % 12) + 2) / 5) + date.day;
  if (calendar == "noleap" || calendar == "365_day") return days;
  if (calendar == "all_leap" || calendar == "366_day") return days + year;
  const bool before_reform = std::tuple(date.year, date.month, date.day) < std::tuple(1582, 10, 15);
  if (calendar == "julian" || (before_reform && calendar != "proleptic_gregorian")) {
    return days + (year / 4) - 38;  // So that 15 October 1582 follows on the Julian 4th.
  }
  return days + (year / 4) - (year / 100) + (year / 400);
}

std::int64_t days_to_next_month(const Date& date, std::string_view calendar) {
  return day_number({date.year, date.month + 1, 1}, calendar) - day_number(date, calendar);
}

// A month's last day counts as its first, since monthly series are dated in both ways.
double month_number(const Date& date, std::string_view calendar) {
  return (12.0 * date.year) + date.month +
         (days_to_next_month(date, calendar) == 1 ? 0 : (date.day - 1) / 31.0) +
         (date.seconds / seconds_per_day / 31);
}

std::string date_text(const Date& date) {
  const auto minutes = static_cast<int>(date.seconds / 60);
  const double seconds = date.seconds - (60 * minutes);
  return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{}{:.8g}", date.year, date.month, date.day,
                     minutes / 60, minutes % 60, seconds < 10 ? "0" : "", seconds);
}

}  // namespace

Options Calendar::options() {
  return {{.key = "time_unit",
           .type = Type::text,
           .help = "the unit of model time, where the file's times are dates",
           .fallback = "days",
           .choices = {"seconds", "minutes", "hours", "days", "months", "years"},
           .needs = "file"},
          {.key = "time_origin",
           .type = Type::text,
           .help = "the date at which model time is 0; without it, the file's earliest",
           .needs = "file"},
          {.key = "calendar",
           .type = Type::text,
           .help = "the calendar of those dates; without it, the Gregorian one",
           .choices = calendar_names(),
           .needs = "file"}};
}

Calendar Calendar::from(const Settings& settings) {
  Calendar calendar{settings.text("time_unit")};
  if (settings.has("calendar")) calendar.name = settings.text("calendar");
  if (!settings.has("time_origin")) return calendar;
  calendar.origin = Date::parse(settings.text("time_origin"));
  if (!calendar.origin || days_to_next_month(*calendar.origin, calendar.name) < 1) {
    settings.refuse("time_origin", "must be a date, as in 2024-02-01 or 2024-02-01T06:00");
  }
  return calendar;
}

std::optional<Calendar> Calendar::from(const std::string& units, const std::string& name) {
  const std::size_t since = lowercase(units).find(" since ");
  Calendar calendar{
      lowercase(trim(units.substr(0, since))), {}, name.empty() ? "standard" : lowercase(name)};
  if (!unit_factor(calendar.unit, "seconds")) return std::nullopt;
  if (calendar.name == "no_leap") calendar.name = "noleap";
  if (since == std::string::npos || std::ranges::count(calendar_names(), calendar.name) == 0) {
    return calendar;
  }
  std::string origin(trim(units.substr(since + 7)));
  origin.insert(0, 4 - std::min<std::size_t>(origin.find('-'), 4), '0');  // As in 1-1-1.
  calendar.origin = Date::parse(origin);
  if (calendar.origin && days_to_next_month(*calendar.origin, calendar.name) < 1) {
    calendar.origin.reset();
  }
  return calendar;
}

double Calendar::unit_seconds() const {
  if (name == "360_day" && unit.starts_with("month")) return 30 * seconds_per_day;
  return unit_factor(unit, "seconds").value_or(1);
}

// Days and seconds are subtracted apart, which keeps the fractions of a second.
double Calendar::between(const Date& from, const Date& to) const {
  if (days_to_next_month(to, name) < 1) {
    throw InputError(fmt::format("the calendar '{}' has no {}", name, date_text(to).substr(0, 10)));
  }
  if (unit == "months" || unit == "years") {
    return (month_number(to, name) - month_number(from, name)) / (unit == "years" ? 12 : 1);
  }
  const auto days = static_cast<double>(day_number(to, name) - day_number(from, name));
  return ((seconds_per_day * days) + (to.seconds - from.seconds)) / unit_seconds();
}

Date Calendar::date_of(double time) const {
  const Date start = origin.value_or(Date{});
  constexpr double million_years = 3e13;
  const double elapsed =
      std::isnan(time) ? 0 : std::clamp(time * unit_seconds(), -million_years, million_years);
  // Rounded to what a time of this size can hold, so that noon is not 11:59:59.999999.
  const double ticks = std::abs(elapsed) < 1e8 ? 1e6 : 1e3;
  const double seconds = std::round((start.seconds + elapsed) * ticks) / ticks;
  const double days = std::floor(seconds / seconds_per_day);
  const std::int64_t wanted = day_number(start, name) + static_cast<std::int64_t>(days);
  Date date{0, 1, 1, seconds - (days * seconds_per_day)};
  const auto raise = [&](int& part, int step, int most) {
    for (; step > 0; step /= 2) {
      part += step;
      if (part > most || day_number(date, name) > wanted) part -= step;
    }
  };
  raise(date.year, 1 << 20, 1 << 21);
  raise(date.month, 8, 12);
  raise(date.day, 16, 31);
  return date;
}

std::string Calendar::text_of(double time) const {
  return origin ? date_text(date_of(time)) : fmt::format("{:.10g} {}", time, unit);
}

std::string Calendar::units_text() const {
  if (!origin || unit == "months" || unit == "years") return {};
  return fmt::format("{} since {}", unit, text_of(0));
}

}  // namespace dasim
