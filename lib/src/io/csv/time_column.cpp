#include "io/csv/time_column.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dasim {
namespace {

using Dates = std::vector<std::optional<Date>>;

// One cell such as 13/01/2020 settles the order of day and month for the whole column.
Dates dates_in(const NamedColumns& table, std::size_t column) {
  std::array<Dates, 2> readings;
  std::array<bool, 2> possible = {true, true};
  const CsvRow* doubtful = nullptr;
  const auto refuse = [&](const CsvRow& row, const char* reason) {
    throw InputError(
        table.file().origin(row),
        fmt::format("the time is '{}'; {} written year first, as in 2024-02-01 or 2024-02-01T06:00",
                    row.cells[column], reason));
  };
  for (const CsvRow& row : table.data()) {
    const auto& day_first =
        readings[0].emplace_back(Date::parse(row.cells[column], Date::Order::day_first));
    const auto& month_first =
        readings[1].emplace_back(Date::parse(row.cells[column], Date::Order::month_first));
    possible = {possible[0] && day_first, possible[1] && month_first};
    if (!possible[0] && !possible[1]) refuse(row, "times must all be numbers, or all dates, best");
    if (doubtful == nullptr && day_first != month_first) doubtful = &row;
  }
  if (possible[0] && possible[1] && doubtful != nullptr) {
    refuse(*doubtful, "its day could be its month, so it must be");
  }
  return std::move(readings.at(possible[0] ? 0 : 1));
}

// Spreadsheets count days from the end of 1899. These are the years from 1970 to 2099.
bool may_be_serial_date(const ObservationRecord& record) {
  return record.time >= 25569 && record.time < 73051;
}

}  // namespace

void read_time_column(const NamedColumns& table, const NamedColumns::Column& column,
                      const Calendar& calendar, ObservationFile& file) {
  if (file.records.empty()) return;
  const CsvFile& csv = table.file();
  const std::size_t each = file.records.size() / table.data().size();
  const std::string& first = table.data()[0].cells[column.number];
  Dates dates;
  if (!csv.parse_number(first) && !is_missing(first)) {
    for (const std::optional<Date>& date : dates_in(table, column.number)) {
      dates.insert(dates.end(), each, date);
    }
    assign_dates(file, dates, calendar);
    return;
  }
  const std::optional<Calendar> own = Calendar::from(column.unit, calendar.name);
  for (std::size_t k = 0; k < file.records.size(); ++k) {
    file.records[k].time = csv.number(table.data()[k / each], column.number, "the time");
    if (own && own->origin) dates.emplace_back(own->date_of(file.records[k].time));
  }
  if (!dates.empty()) {
    assign_dates(file, dates, calendar);
  } else if (own) {
    file.time_unit = own->unit;
  } else if (std::ranges::all_of(file.records, may_be_serial_date)) {
    file.doubt_about_times = fmt::format(
        "{}: the times were taken as plain numbers, but {} may be a spreadsheet's way to store {}; "
        "if so, save the column as dates",
        file.source, first, Calendar{"days", Date{1899, 12, 30}}.text_of(file.records[0].time));
  }
}

}  // namespace dasim
