#include "results/picture_tables.hpp"

#include <fmt/format.h>
#include <cmath>

#include "core/text.hpp"

namespace dasim {

namespace {

// A picture needs no more digits.
Cell pictured(double number) {
  return std::isnan(number) ? no_value : parse_real(fmt::format("{:.7g}", number)).value_or(number);
}

}  // namespace

PictureTables::PictureTables(const std::vector<std::string>& leading)
    : tables{{"maps"}, {"sites"}, {"heights"}} {
  for (ResultTable& table : tables) add_columns(table, leading);
  add_columns(tables[0], {"field", "level", "x", "y", "increment", "spread"});
  add_columns(tables[1], {"field", "type", "role", "x", "y", "height", "time", "innovation"});
  add_columns(tables[2], {"type", "height", "count", "innovation_mean", "innovation_rms"});
}

void PictureTables::add(const Cells& leading, const Snapshot& snapshot,
                        const std::vector<HeightTally>& by_height, const std::vector<Field>& fields,
                        const ObservedTypes& types) {
  for (const auto& [field, level, x, y, increment, spread] : snapshot.cells) {
    add_row(tables[0], leading + Cells{fields[field].name, level, x, y, pictured(increment),
                                       pictured(spread)});
  }
  for (const ObservationFit& site : snapshot.sites) {
    add_row(tables[1],
            leading + Cells{types.variable(site.type), types.names[site.type],
                            role_names.at(static_cast<std::size_t>(site.role)), site.place[0],
                            site.place[1], site.place[2], site.time, pictured(site.innovation)});
  }
  for (const auto& [type, height, count, sum, squares] : by_height) {
    add_row(tables[2], leading + Cells{types.names[type], pictured(height), count, sum / count,
                                       std::sqrt(squares / count)});
  }
}

}  // namespace dasim
