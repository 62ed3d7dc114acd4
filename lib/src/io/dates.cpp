#include "io/dates.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/text.hpp"

namespace dasim {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Takes the parts of a date off the front of a text in lower case.
class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  std::optional<Date> read(Date::Order order) {
    Date date = calendar_day(order);
    if (take_any({"t", "_", ", ", " "})) date.seconds = time_of_day();
    const bool fits = date.month >= 1 && date.month <= 12 && date.day >= 1 && date.day <= 31;
    return valid_ && fits && rest_.empty() ? std::optional(date) : std::nullopt;
  }

 private:
  bool take(std::string_view word) {
    const bool present = rest_.starts_with(word);
    if (present) rest_.remove_prefix(word.size());
    return present;
  }

  bool take_any(std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return take(word); });
  }

  void skip(std::string_view letters) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(letters), rest_.size()));
  }

  [[nodiscard]] std::size_t digits() const {
    return static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_digit) - rest_.begin());
  }

  int number(std::size_t fewest_digits, std::size_t most_digits, int most) {
    const std::size_t count = std::min(digits(), most_digits);
    int value = 0;
    for (const char c : rest_.substr(0, count)) value = (10 * value) + (c - '0');
    rest_.remove_prefix(count);
    valid_ = valid_ && count >= fewest_digits && value <= most;
    return value;
  }

  // 0 unless the name of a month, or its first three letters, come next.
  int named_month() {
    constexpr std::array<std::string_view, 12> names = {
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (take_any({names.at(i), names.at(i).substr(0, 3)})) return static_cast<int>(i) + 1;
    }
    return 0;
  }

  Date calendar_day(Date::Order order) {
    if (digits() == 4) return from_year();
    const int leading_month = named_month();
    skip(". ");
    const int first = number(1, 2, 31);
    skip("-/., ");
    const int month = leading_month > 0 ? leading_month : named_month();
    const int second = month > 0 ? month : number(1, 2, 31);
    skip("-/., ");
    const int year = number(4, 4, 9999);
    valid_ = valid_ && (month > 0 || order != Date::Order::year_first);
    if (month == 0 && order == Date::Order::month_first) return {year, first, second};
    return {year, second, first};
  }

  Date from_year() {
    Date date{number(4, 4, 9999)};
    const bool month_may_end = rest_.starts_with('-');  // 2024.5 is a number.
    valid_ = take_any({"-", "/", ".", "年"});
    date.month = named_month();
    if (date.month == 0) date.month = number(1, 2, 12);
    if (take_any({"-", "/", ".", "月"})) {
      date.day = number(1, 2, 31);
      take("日");
    } else {
      valid_ = valid_ && month_may_end;
    }
    return date;
  }

  // Seconds since midnight, with the zone's offset subtracted.
  double time_of_day() {
    skip(" ");
    int hours = number(1, 2, 24);
    double seconds = take(":") ? 60 * number(1, 2, 59) : 0;
    if (take(":")) seconds += number(1, 2, 60);
    if (take_any({".", ","})) {
      seconds += parse_real("0." + std::string(rest_.substr(0, digits()))).value_or(0);
      rest_.remove_prefix(digits());
    }
    skip(" ");
    if (const bool afternoon = take("pm"); afternoon || take("am")) {
      valid_ = valid_ && hours <= 12;
      hours = (hours % 12) + (afternoon ? 12 : 0);
    }
    return (3600 * hours) + seconds - zone();
  }

  int zone() {
    skip(" ");
    take_any({"z", "utc", "gmt"});
    const int sign = rest_.starts_with('-') ? -1 : 1;
    if (!take_any({"+", "-"}) && digits() == 0) return 0;
    const int hours = number(1, 2, 14);
    return sign * ((3600 * hours) + (take(":") || digits() > 0 ? 60 * number(2, 2, 59) : 0));
  }

  std::string_view rest_;
  bool valid_ = true;
};

}  // namespace

std::optional<Date> Date::parse(std::string_view text, Order order) {
  return DateScanner(lowercase(trim(text))).read(order);
}

}  // namespace dasim
