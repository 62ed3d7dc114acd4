#include "io/csv/observation_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/csv/time_column.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

using Column = NamedColumns::Column;

std::vector<std::string> value_headings() { return {"value", "observation", "observed", "obs"}; }

// The columns that say where an observation lies.
class PlaceColumns {
 public:
  explicit PlaceColumns(const NamedColumns& table)
      : file_(&table.file()),
        along_(table.one_of({"index", "position", "x", "lon", "longitude"})),
        across_(table.one_of({"y", "lat", "latitude"})) {
    for (const auto& [name, kind] : std::initializer_list<std::pair<const char*, Vertical>>{
             {"depth", Vertical::depth},
             {"height", Vertical::height},
             {"altitude", Vertical::height},
             {"pressure", Vertical::pressure}}) {
      if (std::optional<Column> column = table.find(name)) {
        heights_.emplace_back(std::move(*column), kind);
      }
    }
    if (std::optional<Column> own = table.one_of({"z", "level"})) {
      const Vertical kind =
          unit_factor(own->unit, "Pa") ? Vertical::pressure : Vertical::unspecified;
      heights_.emplace_back(std::move(*own), kind);
    }
  }

  [[nodiscard]] std::vector<Column> all() const {
    std::vector<Column> columns;
    for (const auto& column : {along_, across_}) {
      if (column) columns.push_back(*column);
    }
    for (const auto& [column, kind] : heights_) columns.push_back(column);
    return columns;
  }

  [[nodiscard]] ObservationSource source(std::string name) const {
    const bool angles = (along_ && along_->name.starts_with("'lon")) ||
                        (across_ && across_->name.starts_with("'lat"));
    return {std::move(name),
            angles ? ObservationSource::Frame::globe : ObservationSource::Frame::grid,
            {along_ ? along_->unit : "", across_ ? across_->unit : ""}};
  }

  void read(const CsvRow& row, ObservationRecord& record) const {
    const auto number = [&](const std::optional<Column>& column) {
      return column ? file_->number_or_missing(row, column->number, column->name) : no_value;
    };
    if (along_ && along_->name == "'index'") {
      record.index = number(along_);
      return;
    }
    record.place = {number(along_), number(across_), no_value};
    for (const auto& [column, kind] : heights_) {
      const double value = number(column);
      if (kind == Vertical::unspecified && !unit_factor(column.unit, "m")) {
        record.place[2] = value;
      } else if (!std::isnan(value)) {
        record.heights.push_back({kind, value, column.unit});
      }
    }
  }

 private:
  const CsvFile* file_;
  std::optional<Column> along_;
  std::optional<Column> across_;
  std::vector<std::pair<Column, Vertical>> heights_;
};

// A column of observed values, with that of their errors.
struct Quantity {
  std::string name;
  Column value;
  std::optional<Column> error;

  void read(const CsvFile& file, const CsvRow& row, ObservationRecord& record) const {
    record.value = file.number_or_missing(row, value.number, value.name);
    if (!error) return;
    const bool present = !std::isnan(record.value);
    const double size = present ? file.number(row, error->number, error->name)
                                : file.number_or_missing(row, error->number, error->name);
    const bool as_std = error->name.ends_with("std'");
    record.variance =
        as_std
            ? std::pow(
                  size * unit_conversion(error->unit, value.unit).value_or(Conversion{}).factor, 2)
            : size;
    if (present && (size <= 0 || record.variance == 0 || std::isinf(record.variance))) {
      throw InputError(
          file.origin(row),
          fmt::format("{} must be above 0, not {}; give an exact observation a small variance",
                      error->name, size));
    }
  }
};

std::vector<Quantity> quantities_in(const NamedColumns& table, const ObservationContext& context) {
  const std::optional<Column> error = table.one_of({"variance", "std"});
  if (const auto value = table.find("value")) return {{"", *value, error}};
  const std::vector<Column> places = PlaceColumns(table).all();
  std::vector<Quantity> found;
  for (const auto& [name, standard_name] : context.quantities) {
    const std::optional<Column> value = table.find(name);
    if (!value || std::ranges::count(places, value->number, &Column::number) > 0) continue;
    const std::optional<Column> own = table.one_of({name + "_variance", name + "_std"});
    found.push_back({name, *value, own ? own : error});
  }
  std::ranges::sort(found, {}, [](const Quantity& quantity) { return quantity.value.number; });
  if (!found.empty()) return found;
  const std::optional<Column> value = table.one_of(value_headings());
  return {{"", value ? *value : table.require("value"), error}};
}

ObservationRecord::Use use_in(const CsvFile& file, const CsvRow& row, const Column& column) {
  const std::string word = lowercase(row.cells[column.number]);
  const std::optional<double> number = file.parse_number(word);
  if (word == "false" || word == "no" || word == "f" || number == 0) {
    return ObservationRecord::Use::withhold;
  }
  if (word.empty() || word == "true" || word == "yes" || word == "t" || number == 1) {
    return ObservationRecord::Use::assimilate;
  }
  throw InputError(file.origin(row),
                   fmt::format("'use' is '{}'; write true or false", row.cells[column.number]));
}

// The meaning of a flag differs from one provider to the next, so none is applied.
void warn_of_flags(const NamedColumns& table, ObservationFile& file) {
  for (const char* name : {"qc", "flag", "qc_flag", "quality", "quality_flag"}) {
    const std::optional<Column> flags = table.find(name);
    const auto differs = [&](const CsvRow& row) {
      return row.cells[flags->number] != table.data()[0].cells[flags->number];
    };
    if (!flags || std::ranges::none_of(table.data(), differs)) continue;
    file.warnings.push_back(fmt::format(
        "{}: the column {} is ignored; remove the bad rows, or withhold them with a column 'use'",
        file.source, flags->name));
  }
}

ObservationFile settled(NamedColumns& table, const std::vector<Column>& numeric) {
  ObservationFile file{.source = table.origin().source};
  if (std::string warning = table.settle_rows(numeric); !warning.empty()) {
    file.warnings.push_back(std::move(warning));
  }
  return file;
}

}  // namespace

ObservationFile read_long_observations(const std::filesystem::path& path,
                                       const ObservationContext& context) {
  return read_long_observations(CsvFile(path), context);
}

ObservationFile read_long_observations(CsvFile cells, const ObservationContext& context) {
  std::vector<std::string> keys = value_headings();
  for (const auto& [name, standard_name] : context.quantities) keys.push_back(name);
  NamedColumns table(std::move(cells), {{"value"}, keys});
  std::vector<Column> numeric = PlaceColumns(table).all();
  for (const Quantity& quantity : quantities_in(table, context)) numeric.push_back(quantity.value);
  ObservationFile file = settled(table, numeric);

  const PlaceColumns places(table);
  const std::vector<Quantity> quantities = quantities_in(table, context);
  const auto variable = table.one_of({"variable", "field"});
  const auto type = table.find("type");
  const auto use = table.find("use");
  const auto units = table.one_of({"unit", "units"});
  std::map<std::string, std::shared_ptr<ObservationSource>> sources;
  file.records.reserve(table.data().size() * quantities.size());
  for (const CsvRow& row : table.data()) {
    for (const Quantity& quantity : quantities) {
      ObservationRecord record{.variable = variable ? row.cells[variable->number] : quantity.name,
                               .line = row.line};
      quantity.read(table.file(), row, record);
      places.read(row, record);
      if (type) record.type = row.cells[type->number];
      if (use) record.use = use_in(table.file(), row, *use);
      const std::string& unit = units ? row.cells[units->number] : quantity.value.unit;
      std::shared_ptr<ObservationSource>& source = sources[unit];
      if (!source) {
        source = std::make_shared<ObservationSource>(places.source(file.source));
        source->value_units = unit;
      }
      record.source = source;
      file.records.push_back(std::move(record));
    }
  }
  const auto time = context.time_column == "time" ? table.one_of({"time", "date", "datetime"})
                                                  : table.require(context.time_column);
  if (time) read_time_column(table, *time, context.calendar, file);
  if (!use) warn_of_flags(table, file);
  return file;
}

bool has_long_observations(const std::filesystem::path& path) {
  return NamedColumns(CsvFile(path), {{"value"}}).find("value").has_value();
}

ObservationFile read_wide_observations(const std::filesystem::path& path,
                                       const std::vector<std::string>& columns,
                                       const ObservationContext& context) {
  NamedColumns table(CsvFile(path), {{context.time_column}});
  static_cast<void>(table.require(context.time_column));
  std::vector<Column> cells;
  cells.reserve(columns.size());
  for (const std::string& name : columns) cells.push_back(table.require(name));
  ObservationFile file = settled(table, cells);
  for (const CsvRow& row : table.data()) {
    for (std::size_t k = 0; k < cells.size(); ++k) {
      file.records.push_back(
          {.value = table.file().number_or_missing(row, cells[k].number, columns[k]),
           .index = static_cast<double>(k),
           .line = row.line});
    }
  }
  read_time_column(table, table.require(context.time_column), context.calendar, file);
  return file;
}

}  // namespace dasim
