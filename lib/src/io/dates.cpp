#include "io/dates.hpp"

#include <chrono>

#include "core/text.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

constexpr double seconds_per_day = 86400;

// Takes fixed-width numbers off the front of a text.
class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  bool take(std::string_view any_of) {
    const bool present = !rest_.empty() && any_of.find(rest_.front()) != std::string_view::npos;
    if (present) rest_.remove_prefix(1);
    return present;
  }

  int number(std::size_t digits, int most) {
    const std::string_view word = rest_.substr(0, digits);
    rest_.remove_prefix(word.size());
    const bool whole =
        word.size() == digits && word.find_first_not_of("0123456789") == std::string_view::npos;
    const int value = whole ? std::stoi(std::string(word)) : 0;
    valid_ = valid_ && whole && value <= most;
    return value;
  }

  // Seconds since midnight, with the zone's offset subtracted.
  double time_of_day() {
    double seconds = 3600 * number(2, 24);
    if (take(":")) seconds += 60 * number(2, 59);
    if (take(":")) seconds += number(2, 60);
    if (take(".,")) {
      for (double weight = 0.1; !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9';
           weight /= 10) {
        seconds += weight * number(1, 9);
      }
    }
    const int sign = rest_.starts_with('-') ? 1 : -1;
    if (take("Z") || !take("+-")) return seconds;
    seconds += sign * 3600 * number(2, 14);
    if (take(":") || !rest_.empty()) seconds += sign * 60 * number(2, 59);
    return seconds;
  }

  [[nodiscard]] bool read_all() const { return valid_ && rest_.empty(); }

 private:
  std::string_view rest_;
  bool valid_ = true;
};

}  // namespace

std::optional<Date> Date::parse(std::string_view text) {
  namespace time = std::chrono;
  DateScanner scanner(trim(text));
  const int year = scanner.number(4, 9999);
  if (!scanner.take("-")) return std::nullopt;
  const int month = scanner.number(2, 12);
  const int day = scanner.take("-") ? scanner.number(2, 31) : 1;
  const double clock = scanner.take("T ") ? scanner.time_of_day() : 0;
  const time::year_month_day date = time::year(year) / month / day;
  if (!scanner.read_all() || !date.ok()) return std::nullopt;
  const bool ends_month = date == time::year_month_day(date.year() / date.month() / time::last);
  return Date{
      (seconds_per_day * static_cast<double>(time::sys_days(date).time_since_epoch().count())) +
          clock,
      (12.0 * year) + month + (ends_month ? 0 : (day - 1) / 31.0) + (clock / seconds_per_day / 31),
      std::string(trim(text))};
}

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
           .needs = "file"}};
}

double Calendar::between(const Date& from, const Date& to) const {
  if (unit == "months" || unit == "years") {
    return (to.months - from.months) / (unit == "years" ? 12 : 1);
  }
  return (to.seconds - from.seconds) / unit_factor(unit, "seconds").value_or(1);
}

}  // namespace dasim
