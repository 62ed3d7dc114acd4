#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace dasim {

/// A date and a time of day as they were written. Which days exist is for a Calendar to say.
struct Date {
  /// How to read a date that ends in its year and has no month's name, such as 01/02/2024.
  enum class Order : std::uint8_t { year_first, day_first, month_first };

  /// Reads 2024-02, 2024-02-13, 2024/2/13, 13 Feb 2024 or Feb 13, 2024 in any order, and 13/02/2024
  /// or 13.2.2024 in the order given. A time of day and a zone may follow.
  static std::optional<Date> parse(std::string_view text, Order order = Order::year_first);

  bool operator==(const Date&) const = default;

  int year = 1;
  int month = 1;
  int day = 1;
  double seconds = 0;  ///< Since that day's midnight in universal time, so perhaps below 0.
};

}  // namespace dasim
