#include "observations/coordinates.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

using Frame = ObservationSource::Frame;

bool is_length(Vertical kind) { return kind == Vertical::height || kind == Vertical::depth; }

const char* kind_name(Vertical kind) {
  constexpr std::array names = {
      "height",      "height",  "depth",       "pressure", "hybrid or sigma level",
      "model level", "surface", "scale height"};
  return names.at(static_cast<std::size_t>(kind));
}

// Numbers such as 1, 2, 3 without a unit say nothing of where the levels are.
bool merely_counts(const Grid::Axis& axis) {
  const arma::vec& values = axis.values;
  const bool plain = axis.kind == Vertical::unspecified && !unit_factor(axis.units, "m");
  return !axis.given || (plain && !axis.units.empty()) ||
         (plain && values.n_elem > 1 && values.min() <= 1 && values.min() >= 0 &&
          arma::all(arma::abs(arma::diff(values)) == 1));
}

void require_globe(const Grid& grid, bool has_latitude, Remarks& remarks) {
  const auto& [x, y, z] = grid.axes;
  const auto may_be_angle = [](const std::optional<Grid::Axis>& axis) {
    return axis && (axis->given || axis->period > 0) && !unit_factor(axis->units, "m");
  };
  if (!may_be_angle(x) || (has_latitude && !may_be_angle(y))) {
    throw InputError(fmt::format(
        "this observation has a longitude and latitude, but '{}' has none; give it such "
        "coordinates, or place the observation by 'x' and 'y' or by 'index'",
        grid.name));
  }
  remarks.warn(fmt::format(
      "'{}' is not known to lie on the globe, so 'lon' and 'lat' are taken as plain x and y, and "
      "distances are not in km; if it does, give its coordinates the units degrees_east and "
      "degrees_north",
      grid.name));
}

double in_unit_of(const std::optional<Grid::Axis>& axis, const std::string& units,
                  const Grid& grid) {
  if (!axis || units.empty() || axis->units.empty() || !is_known_unit(units) ||
      !is_known_unit(axis->units)) {
    return 1;
  }
  if (const std::optional<double> factor = unit_factor(units, axis->units)) return *factor;
  throw InputError(fmt::format(
      "this observation's place is in {}, but that of '{}' has the units '{}'; convert one", units,
      grid.name, axis->units));
}

std::optional<Elevation> converted(const ObservationRecord::Height& height, const Grid::Axis& axis,
                                   const Grid& grid, Remarks& remarks) {
  if (merely_counts(axis) && axis.kind == Vertical::unspecified) return std::nullopt;
  const std::optional<double> factor = height_factor(height.kind, height.units, axis);
  if (!factor) return std::nullopt;
  const bool negative = axis.values.n_elem > 1 && axis.values.max() <= 0;
  if (height.kind == Vertical::unspecified) {
    if (axis.kind == Vertical::depth || negative) {
      remarks.note(
          fmt::format("heights without a direction are taken as depths for '{}'", grid.name));
    }
    return Elevation{Elevation::Kind::distance, *factor * height.value};
  }
  if (axis.kind != Vertical::unspecified) {
    return Elevation{Elevation::Kind::value, *factor * height.value};
  }
  const bool turned = height.kind == Vertical::depth && negative && height.value > 0;
  remarks.note(fmt::format("the levels of '{}' do not say what they measure, and are taken as {}s",
                           grid.name, turned ? "height" : kind_name(height.kind)));
  return Elevation{Elevation::Kind::value, (turned ? -*factor : *factor) * height.value};
}

[[noreturn]] void refuse_height(const ObservationRecord::Height& height, const Grid::Axis& axis,
                                const Grid& grid) {
  const bool labels = axis.kind == Vertical::parametric || merely_counts(axis);
  throw InputError(fmt::format(
      "this observation's {}, but '{}' has {}; {}",
      height.units.empty() ? fmt::format("place has a '{}'", kind_name(height.kind))
                           : fmt::format("height is in {}", height.units),
      grid.name, heights_text(axis),
      labels ? "name the variable that holds its true heights with --heights, or use --predicted"
             : "convert one, or use --predicted"));
}

Elevation at_surface(const Grid::Axis& axis, bool in_field, const Grid& grid) {
  if (axis.dimensions.empty() && !in_field) return {};
  if (!is_length(axis.kind) && axis.kind != Vertical::pressure) {
    throw InputError(fmt::format(
        "this observation lies at the surface, but '{}' has {}, which do not say where that is; "
        "name the variable that holds its true heights with --heights",
        grid.name, heights_text(axis)));
  }
  return {Elevation::Kind::surface, 0, in_field};
}

}  // namespace

std::string heights_text(const Grid::Axis& axis) {
  if (!axis.given) return "levels without a coordinate";
  const std::string what = axis.kind == Vertical::unspecified ? "level" : kind_name(axis.kind);
  return axis.units.empty() ? what + "s without a unit"
                            : fmt::format("{}s in the units '{}'", what, axis.units);
}

std::optional<double> height_factor(Vertical kind, const std::string& units, const Grid::Axis& to) {
  const bool open = kind == Vertical::unspecified || to.kind == Vertical::unspecified;
  if (kind != to.kind && !(is_length(kind) && is_length(to.kind)) && !open) return std::nullopt;
  if (kind != to.kind && (kind > Vertical::pressure || to.kind > Vertical::pressure)) {
    return std::nullopt;
  }
  if (units.empty() && kind == Vertical::pressure && unit_factor(to.units, "m")) {
    return std::nullopt;
  }
  const std::optional<double> factor = units.empty() ? 1 : unit_factor(units, to.units);
  return factor && kind != to.kind && !open ? -*factor : factor;
}

std::array<double, 2> horizontal_on(const Grid& grid, const ObservationRecord& record,
                                    Remarks& remarks) {
  static const ObservationSource plain;
  const ObservationSource& source = record.source ? *record.source : plain;
  const auto& [x, y, z] = grid.axes;
  const std::array<double, 2> place = {record.place[0], record.place[1]};
  const bool single = grid.size() == 1 && !grid.on_sphere;
  if (single && (source.frame == Frame::globe || !x || !x->given)) {
    return {ObservationRecord::absent, ObservationRecord::absent};
  }
  if ((!x && !y) || (std::isnan(place[0]) && std::isnan(place[1]))) return place;
  if (source.frame == Frame::ring) {
    if (!x || x->period == 0) {
      throw InputError(fmt::format(
          "this observation lies on a ring (loc1d), but '{}' does not; set the period", grid.name));
    }
    return {place[0] * x->period, place[1]};
  }
  if (source.frame == Frame::globe && !grid.on_sphere) {
    require_globe(grid, !std::isnan(place[1]), remarks);
  }
  if (!y && !std::isnan(place[1]) && place[1] != 0) {
    throw InputError(fmt::format(
        "this observation has a 'y', but '{}' has no such axis; remove the column", grid.name));
  }
  if (!grid.on_sphere) {
    return {place[0] * in_unit_of(x, source.place_units[0], grid),
            place[1] * in_unit_of(y, source.place_units[1], grid)};
  }
  if (source.frame == Frame::grid && record.source && x &&
      (x->dimensions.size() > 1 || unit_factor(source.place_units[0], "m"))) {
    throw InputError(fmt::format(
        "'{}' lies on the globe, where 'x' and 'y' could mean several things; give 'lon' and 'lat'",
        grid.name));
  }
  const double latitude = place[1] * to_degrees(source.place_units[1]);
  if (std::abs(latitude) > 90.001) {
    remarks.warn("some latitudes lie beyond 90 degrees; are 'lon' and 'lat' exchanged?");
  }
  return {place[0] * to_degrees(source.place_units[0]), latitude};
}

Elevation elevation_on(const Grid& grid, const Grid::Axis* field_heights,
                       const ObservationRecord& record, Remarks& remarks) {
  const std::optional<Grid::Axis>& levels = grid.axes[2];
  const Grid::Axis* own = levels ? &*levels : field_heights;
  if (own == nullptr) return {};
  const Grid::Axis& truest = field_heights != nullptr ? *field_heights : *own;
  for (const ObservationRecord::Height& height : record.heights) {
    if (height.kind == Vertical::level) {
      return own->dimensions.empty() ? Elevation{}
                                     : Elevation{Elevation::Kind::level, height.value - 1};
    }
    if (height.kind == Vertical::surface) return at_surface(truest, field_heights != nullptr, grid);
    for (const Grid::Axis* axis : {&truest, own}) {
      if (std::optional<Elevation> elevation = converted(height, *axis, grid, remarks)) {
        elevation->in_field = axis == field_heights;
        return *elevation;
      }
    }
  }
  if (!std::isnan(record.place[2])) {
    const bool in_field = field_heights != nullptr && (own == field_heights || !own->given);
    if (!in_field && !own->given) {
      remarks.note(
          fmt::format("the levels of '{}' have no coordinate, and count from 0", grid.name));
    }
    return {Elevation::Kind::value, record.place[2], in_field};
  }
  if (record.heights.empty()) return {};
  // A field such as the temperature at 2 m is observed at the ground, whatever the pressure there.
  if (own->dimensions.empty() && own != field_heights && own->kind == Vertical::height &&
      std::abs(own->values(0)) <= 100) {
    return {};
  }
  refuse_height(record.heights[0], truest, grid);
}

}  // namespace dasim
