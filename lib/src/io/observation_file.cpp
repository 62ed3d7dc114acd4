#include "io/observation_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/text.hpp"
#include "io/csv_reader.hpp"

namespace dasim {
namespace {

// A file with named columns. Rows above the one that holds the key column are titles.
class NamedColumns {
 public:
  NamedColumns(const std::filesystem::path& path, const std::string& key_column) : file_(path) {
    const auto& rows = file_.rows();
    const auto header = std::ranges::find_if(
        rows, [&](const CsvRow& row) { return find_column(file_, row, key_column).has_value(); });
    rows_ = {header == rows.end() ? rows.begin() : header, rows.end()};
    static_cast<void>(require(key_column));
    if (data().empty()) {
      throw InputError(file_.origin(rows_[0]), "no observations follow the header");
    }
    for (const CsvRow& row : data()) file_.require_width(row, rows_[0].cells.size());
  }

  [[nodiscard]] const CsvFile& file() const { return file_; }
  [[nodiscard]] std::span<const CsvRow> data() const { return rows_.subspan(1); }
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const {
    return find_column(file_, rows_[0], name);
  }

  [[nodiscard]] std::size_t require(const std::string& name) const {
    if (const auto column = find(name)) return *column;
    throw InputError(
        file_.origin(rows_[0]),
        fmt::format("no column is named '{}'; the header has {}", name, join(rows_[0].cells)));
  }

  // Whichever of two alternative columns the file has, and whether that is the second.
  [[nodiscard]] std::pair<std::optional<std::size_t>, bool> either(
      const std::string& first, const std::string& second) const {
    if (find(first) && find(second)) {
      throw InputError(
          file_.origin(rows_[0]),
          fmt::format("columns '{}' and '{}' are alternatives; keep one", first, second));
    }
    return find(second) ? std::pair(find(second), true) : std::pair(find(first), false);
  }

 private:
  CsvFile file_;
  std::span<const CsvRow> rows_;
};

// A row without a value may lack everything else too, save its time.
double companion(const CsvFile& file, const CsvRow& row, std::optional<std::size_t> column,
                 std::string_view name, bool needed) {
  if (!column) return ObservationRecord::absent;
  return needed ? file.number(row, *column, name) : file.number_or_missing(row, *column, name);
}

}  // namespace

ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const std::string& time_column) {
  const NamedColumns table(path, "value");
  const CsvFile& file = table.file();
  const std::size_t value = table.require("value");
  const auto time = time_column == "time" ? table.find(time_column) : table.require(time_column);
  const auto [place, by_position] = table.either("index", "position");
  const auto [error, as_std] = table.either("variance", "std");
  const std::string_view error_name = as_std ? "'std'" : "'variance'";

  using Place = ObservationFile::Place;
  ObservationFile result{.source = path.string(), .has_variances = error.has_value()};
  if (place) result.place = by_position ? Place::position : Place::index;
  for (const CsvRow& row : table.data()) {
    ObservationRecord record{.line = row.line,
                             .value = file.number_or_missing(row, value, "'value'")};
    const bool present = !std::isnan(record.value);
    record.time = companion(file, row, time, "the time", true);
    record.place = companion(file, row, place, by_position ? "'position'" : "'index'", present);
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

ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::string& time_column,
                                       const std::vector<std::string>& columns) {
  const NamedColumns table(path, time_column);
  const std::size_t time = table.require(time_column);
  std::vector<std::size_t> cells;
  cells.reserve(columns.size());
  for (const std::string& name : columns) cells.push_back(table.require(name));

  ObservationFile result{.source = path.string(), .place = ObservationFile::Place::column};
  for (const CsvRow& row : table.data()) {
    const double when = table.file().number(row, time, "the time");
    for (std::size_t k = 0; k < cells.size(); ++k) {
      result.records.push_back(
          {.line = row.line,
           .time = when,
           .place = static_cast<double>(k),
           .value = table.file().number_or_missing(row, cells[k], columns[k])});
    }
  }
  return result;
}

}  // namespace dasim
