#include "observations/locator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "io/units.hpp"

namespace dasim {

bool Locator::skips(const ObservationRecord& record) const {
  const Value* mapped = types_.find(record.variable);
  return std::isnan(record.value) || (mapped != nullptr && to_plain(*mapped).empty());
}

Layout::Site Locator::locate(const ObservationRecord& record, bool interpolate) const {
  const Place place = place_of(record);
  if (std::isnan(record.index)) {
    return interpolate ? layout_->at_place(place, grid_of(record)) : Layout::Site{{}, place};
  }
  Layout::Site site =
      layout_->at_index(record.index, record.variable.empty() ? nullptr : &grid_of(record));
  if (!std::isnan(place[0])) site.place = place;
  return site;
}

const Grid& Locator::grid_of(const ObservationRecord& record) const {
  const std::vector<Grid>& grids = layout_->grids();
  if (const Value* mapped = types_.find(record.variable)) {
    return find_named(grids, to_plain(*mapped), "variable");
  }
  const auto named = std::ranges::find(grids, record.variable, &Grid::name);
  if (named != grids.end()) return *named;
  if (grids.size() == 1 && (record.variable.empty() || record.variable == "RAW_STATE_VARIABLE")) {
    return grids.front();
  }
  if (record.variable.empty()) {
    throw InputError(fmt::format("needs a 'variable': one of {}", join(names_of(grids))));
  }
  throw InputError(
      fmt::format("'{0}' is none of the variables {1}; rename it, or tell `dasim analyze` which it "
                  "observes with --set types.{0}=NAME, or to leave it out with --set types.{0}=",
                  record.variable, join(names_of(grids))));
}

// A height with a unit of its own is converted to that of the grids.
Place Locator::place_of(const ObservationRecord& record) const {
  Place place = record.place;
  if (record.vertical_unit.empty()) return place;
  if (!std::ranges::any_of(layout_->grids(), &Grid::on_sphere)) {
    throw InputError("this observation has a longitude and latitude, but the ensemble has none");
  }
  for (const Grid& grid : layout_->grids()) {
    const auto& vertical = grid.axes[2];
    if (!vertical || std::isnan(place[2])) continue;
    const std::string& units = vertical->units;
    const bool counts_levels = !unit_factor(units, "Pa") && !unit_factor(units, "m");
    const auto factor = unit_factor(counts_levels ? "level" : units, record.vertical_unit);
    if (!factor) {
      throw InputError(fmt::format(
          "this observation's height is in {}, but that of '{}' has the units '{}'; convert one",
          record.vertical_unit, grid.name, units));
    }
    place[2] = record.place[2] / *factor;
  }
  return place;
}

}  // namespace dasim
