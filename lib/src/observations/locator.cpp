#include "observations/locator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "io/text_file.hpp"
#include "observations/coordinates.hpp"

namespace dasim {

const Value* Locator::mapping_of(const ObservationRecord& record) const {
  const Value* of_type = types_.find(record.type);
  return of_type != nullptr ? of_type : types_.find(record.variable);
}

bool Locator::is_left_out(const ObservationRecord& record) const {
  const Value* mapped = mapping_of(record);
  return mapped != nullptr && to_plain(*mapped).empty();
}

// Another letter case or code page will do, if only one field fits.
std::optional<std::size_t> Locator::field_named(const std::string& name) const {
  const auto [entry, is_new] = known_names_.try_emplace(name);
  if (!is_new) return entry->second;
  const std::vector<Grid>& grids = layout_->grids();
  std::vector<std::size_t> similar;
  for (std::size_t field = 0; field < grids.size(); ++field) {
    if (grids[field].name == name) return entry->second = field;
    const bool foreign =
        std::ranges::any_of(name, [](char c) { return static_cast<unsigned char>(c) >= 0x80; });
    if (lowercase(grids[field].name) == lowercase(name) ||
        (foreign && is_misdecoded(name, grids[field].name))) {
      similar.push_back(field);
    }
  }
  if (similar.size() == 1) entry->second = similar[0];
  return entry->second;
}

std::optional<std::size_t> Locator::find_field(const ObservationRecord& record) const {
  const std::vector<Grid>& grids = layout_->grids();
  if (const Value* mapped = mapping_of(record)) {
    return static_cast<std::size_t>(&find_named(grids, to_plain(*mapped), "variable") -
                                    grids.data());
  }
  if (const auto named = field_named(record.variable.empty() ? record.type : record.variable)) {
    return named;
  }
  if (grids.size() == 1 && (record.variable.empty() || record.variable == "RAW_STATE_VARIABLE")) {
    return 0;
  }
  return std::nullopt;
}

std::size_t Locator::field_of(const ObservationRecord& record) const {
  if (const std::optional<std::size_t> field = find_field(record)) return *field;
  const std::string names = join(names_of(layout_->grids()));
  if (record.variable.empty()) {
    throw InputError(fmt::format("needs a 'variable': one of {}", names));
  }
  throw InputError(
      fmt::format("'{0}' is none of the variables {1}; rename it, or tell `dasim analyze` which it "
                  "observes with --set types.{0}=NAME, or to leave it out with --set types.{0}=",
                  record.variable, names));
}

Spot Locator::locate(const ObservationRecord& record, Place& place, Remarks& remarks,
                     const std::vector<std::optional<Grid::Axis>>& field_heights) const {
  if (!std::isnan(record.index)) {
    Spot spot = layout_->at_index(
        record.index, record.variable.empty() ? std::nullopt : std::optional(field_of(record)));
    const std::size_t point = layout_->columns(spot.field).point(spot.corners[0].column, 0);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      place.at(axis) = layout_->grids()[spot.field].coordinate(axis, point);
    }
    return spot;
  }
  const std::size_t field = field_of(record);
  const Grid& grid = layout_->grids()[field];
  const Grid::Axis* heights = nullptr;
  if (field < field_heights.size()) {
    if (const auto& own = field_heights[field]) heights = &*own;
  }
  const auto [x, y] = horizontal_on(grid, record, remarks);
  place = {x, y, ObservationRecord::absent};
  return layout_->at_place(field, x, y, elevation_on(grid, heights, record, remarks));
}

}  // namespace dasim
