#include "io/csv/observation_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/csv/reader.hpp"

namespace dasim {
namespace {

// A file with named columns. Rows above the one that holds the key column are titles.
class NamedColumns {
 public:
  NamedColumns(const std::filesystem::path& path, const std::string& key_column)
      : file_(path), header_(file_.commented_header()), data_(file_.rows()) {
    const auto row = std::ranges::find_if(
        data_, [&](const CsvRow& one) { return find_column(file_, one, key_column).has_value(); });
    if (row != data_.end() || !find(key_column)) {
      data_ = {row == data_.end() ? data_.begin() : row, data_.end()};
      header_ = data_.front();
      data_ = data_.subspan(1);
    }
  }

  void require_rows() {
    if (data_.empty()) throw InputError(file_.origin(header_), "no observations follow the header");
    // R's write.table gives the row names no heading, and counts them from 1.
    if (data_[0].cells.size() == header_.cells.size() + 1 && data_[0].cells[0] == "1" &&
        data_.back().cells[0] == std::to_string(data_.size()) && data_.size() > 1) {
      header_.cells.insert(header_.cells.begin(), "");
    }
    for (const CsvRow& row : data_) file_.require_width(row, header_.cells.size());
  }

  [[nodiscard]] const CsvFile& file() const { return file_; }
  [[nodiscard]] std::span<const CsvRow> data() const { return data_; }
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const {
    return find_column(file_, header_, name);
  }

  [[nodiscard]] std::size_t require(const std::string& name) const {
    if (const auto column = find(name)) return *column;
    throw InputError(
        file_.origin(header_),
        fmt::format("no column is named '{}'; the header has {}", name, join(header_.cells)));
  }

  // Whichever of several alternative columns the file has, and its name.
  [[nodiscard]] std::pair<std::optional<std::size_t>, std::string> one_of(
      std::initializer_list<const char*> names) const {
    std::string found;
    for (const char* name : names) {
      if (!find(name)) continue;
      if (!found.empty()) {
        throw InputError(
            file_.origin(header_),
            fmt::format("columns '{}' and '{}' are alternatives; keep one", found, name));
      }
      found = name;
    }
    return {found.empty() ? std::nullopt : find(found), fmt::format("'{}'", found)};
  }

 private:
  CsvFile file_;
  CsvRow header_;
  std::span<const CsvRow> data_;
};

// Reads times as numbers, or converts dates to model time. The first row decides which.
std::vector<double> read_times(const NamedColumns& table, std::size_t column,
                               const Calendar& calendar, std::string& units) {
  const CsvFile& file = table.file();
  const bool dated = !file.parse_number(table.data()[0].cells[column]) &&
                     !is_missing(table.data()[0].cells[column]);
  std::vector<double> times;
  std::vector<Date> dates;
  for (const CsvRow& row : table.data()) {
    if (!dated) {
      times.push_back(file.number(row, column, "the time"));
    } else if (std::optional<Date> date = Date::parse(row.cells[column])) {
      dates.push_back(std::move(*date));
    } else {
      throw InputError(
          file.origin(row),
          fmt::format(
              "the time is '{}'; times must all be numbers, or all dates written year first, as in "
              "2024-02-01 or 2024-02-01T06:00",
              row.cells[column]));
    }
  }
  if (!dated) return times;
  const Date origin =
      calendar.origin.value_or(*std::ranges::min_element(dates, {}, &Date::seconds));
  if (calendar.unit != "months" && calendar.unit != "years") {
    units = fmt::format("{} since {}", calendar.unit, origin.text);
  }
  for (const Date& date : dates) times.push_back(calendar.between(origin, date));
  return times;
}

// Reads another cell of an observation's row. The cell may be missing unless it is `needed`.
double companion(const CsvFile& file, const CsvRow& row, std::optional<std::size_t> column,
                 std::string_view name, bool needed) {
  if (!column) return no_value;
  return needed ? file.number(row, *column, name) : file.number_or_missing(row, *column, name);
}

}  // namespace

ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const std::string& time_column, const Calendar& calendar) {
  NamedColumns table(path, "value");
  static_cast<void>(table.require("value"));
  table.require_rows();
  const CsvFile& file = table.file();
  const std::size_t value = table.require("value");
  const auto time =
      time_column == "time" ? table.one_of({"time", "date"}).first : table.require(time_column);
  const auto [place, place_name] = table.one_of({"index", "position", "x", "lon", "longitude"});
  const auto [across, across_name] = table.one_of({"y", "lat", "latitude"});
  const auto [height, height_name] =
      table.one_of({"z", "level", "height", "depth", "pressure", "altitude"});
  const auto variable = table.one_of({"variable", "field"}).first;
  const auto [error, error_name] = table.one_of({"variance", "std"});
  const bool as_std = error_name == "'std'";

  ObservationFile result{.source = path.string()};
  const std::vector<double> times =
      time ? read_times(table, *time, calendar, result.time_units) : std::vector<double>();
  for (const CsvRow& row : table.data()) {
    ObservationRecord record{.value = file.number_or_missing(row, value, "'value'"),
                             .line = row.line};
    const bool present = !std::isnan(record.value);
    if (time) record.time = times[result.records.size()];
    const double first = companion(file, row, place, place_name, present);
    if (place_name == "'index'") {
      record.index = first;
    } else {
      record.place = {first, companion(file, row, across, across_name, present),
                      companion(file, row, height, height_name, false)};
    }
    if (variable) record.variable = row.cells[*variable];
    const double size = companion(file, row, error, error_name, present);
    record.variance = as_std ? size * size : size;
    if (present && (size <= 0 || record.variance == 0 || std::isinf(record.variance))) {
      throw InputError(file.origin(row), fmt::format("{} must be above 0, not {}; give an exact "
                                                     "observation a small variance",
                                                     error_name, size));
    }
    result.records.push_back(record);
  }
  return result;
}

bool has_long_observations(const std::filesystem::path& path) {
  return NamedColumns(path, "value").find("value").has_value();
}

ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::string& time_column,
                                       const std::vector<std::string>& columns,
                                       const Calendar& calendar) {
  NamedColumns table(path, time_column);
  static_cast<void>(table.require(time_column));
  table.require_rows();
  const std::size_t time = table.require(time_column);
  std::vector<std::size_t> cells;
  cells.reserve(columns.size());
  for (const std::string& name : columns) cells.push_back(table.require(name));

  ObservationFile result{.source = path.string()};
  const std::vector<double> times = read_times(table, time, calendar, result.time_units);
  auto next_time = times.begin();
  for (const CsvRow& row : table.data()) {
    const double when = *next_time++;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      result.records.push_back({.value = table.file().number_or_missing(row, cells[k], columns[k]),
                                .index = static_cast<double>(k),
                                .time = when,
                                .line = row.line});
    }
  }
  return result;
}

}  // namespace dasim
