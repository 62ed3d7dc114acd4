#include "offline/distances.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/no_value.hpp"
#include "numerics/angles.hpp"
#include "observations/coordinates.hpp"

namespace dasim {
namespace {

// Points without coordinates are spread evenly round the ring.
void join_into_ring(Grid& grid, double period, const Settings& settings) {
  auto& x = grid.axes[0];
  if (!x || (!settings.has("period") && x->given && arma::range(x->values) > period)) return;
  x->period = period;
  if (!x->given) x->values = x->values * period / static_cast<double>(x->values.n_elem);
  if (arma::range(x->values) > period) {
    settings.refuse("period", fmt::format("is less than the extent of '{}'", grid.name));
  }
}

}  // namespace

Layout layout_of(const EnsembleStore& store, const Settings& settings,
                 const std::vector<ObservationRecord>& records) {
  std::vector<Grid> grids = store.grids;
  const bool on_sphere = std::ranges::any_of(grids, &Grid::on_sphere);
  if (on_sphere && settings.has("period")) {
    settings.refuse("period", "does not apply to longitudes, which wrap by themselves");
  }
  const bool on_ring =
      !on_sphere && std::ranges::any_of(records, [](const ObservationRecord& record) {
        return record.source && record.source->frame == ObservationSource::Frame::ring;
      });
  for (Grid& grid : grids) {
    if (settings.has("period") || on_ring) {
      join_into_ring(grid, settings.has("period") ? settings.real("period") : 1, settings);
    }
  }
  const std::size_t count = on_sphere && !settings.has("vertical_localization") ? 2 : 3;
  std::vector<std::size_t> axes;
  for (std::size_t axis = 0; axis < count; ++axis) {
    const bool by_heights =
        axis == 2 &&
        std::ranges::any_of(store.heights, [](const auto& heights) { return heights.has_value(); });
    if (by_heights || std::ranges::any_of(grids, [&](const Grid& grid) {
          return grid.axes.at(axis).has_value();
        })) {
      axes.push_back(axis);
    }
  }
  if (axes.empty()) axes = {0};
  return {std::move(grids), std::move(axes)};
}

Distances::Distances(const Layout& layout, const EnsembleStore& store,
                     const AnalysisSettings& settings,
                     const std::vector<ObservationRecord>& records, Remarks& remarks)
    : layout_(&layout),
      store_(&store),
      settings_(&settings),
      geometry_{arma::mat(layout.axes().size(), 0), arma::vec(layout.axes().size())},
      taper_(read_taper(settings.all).value_or(Taper{})),
      logarithmic_(settings.all.has("vertical_distance") &&
                   settings.all.text("vertical_distance") == "log-pressure"),
      true_heights_(logarithmic_),
      factors_(layout.grids().size(), {1, 1, 1}) {
  // A grid's own levels serve until the observations or the keys speak of true heights.
  for (std::size_t field = 0; field < factors_.size(); ++field) {
    const auto& axis = layout.grids()[field].axes[2];
    true_heights_ = true_heights_ || (store.heights[field] && !(axis && axis->given));
  }
  true_heights_ =
      true_heights_ || std::ranges::any_of(records, [](const ObservationRecord& record) {
        return !record.heights.empty() && record.heights[0].kind <= Vertical::pressure;
      });
  if (std::ranges::any_of(layout.grids(), &Grid::on_sphere)) geometry_.sphere_radius = earth_radius;
  for (const Grid& grid : layout.grids()) {
    for (std::size_t k = 0; k < layout.axes().size(); ++k) {
      const auto& axis = grid.axes.at(layout.axes()[k]);
      if (axis && axis->period > 0) geometry_.periods(k) = axis->period;
    }
  }
  if (!settings.localizes()) return;
  find_horizontal_units();
  if (is_vertical()) find_vertical_units(remarks);
}

void Distances::find_horizontal_units() {
  const std::vector<Grid>& grids = layout_->grids();
  const auto first = std::ranges::find_if(grids, [&](const Grid& grid) {
    return geometry_.sphere_radius > 0 ? grid.on_sphere : grid.axes[0].has_value();
  });
  horizontal_field_ = first == grids.end() ? 0 : static_cast<std::size_t>(first - grids.begin());
  for (std::size_t field = 0; field < grids.size(); ++field) {
    const Grid& grid = grids[field];
    if (geometry_.sphere_radius > 0 && !grid.on_sphere && (grid.axes[0] || grid.axes[1])) {
      throw InputError(
          fmt::format("'{}' has no longitude and latitude, unlike other variables; leave it out "
                      "with --variables",
                      grid.name));
    }
    for (std::size_t axis = 0; axis < 2 && !grid.on_sphere; ++axis) {
      if (const auto& along = grid.axes.at(axis)) {
        factors_[field].at(axis) = unit_factor(along->units, unit()).value_or(1);
      }
    }
  }
}

void Distances::find_vertical_units(Remarks& remarks) {
  const auto rank = [&](std::size_t field) {
    return std::pair(layout_->columns(field).levels > 1, vertical_of(field) != nullptr);
  };
  for (std::size_t field = 0; field < factors_.size(); ++field) {
    if (rank(field) > rank(vertical_field_)) vertical_field_ = field;
  }
  const Grid::Axis* common = vertical_of(vertical_field_);
  if (common == nullptr) return;
  const Settings& keys = settings_->all;
  const std::string& name = layout_->grids()[vertical_field_].name;
  if (logarithmic_ && common->kind != Vertical::pressure) {
    keys.refuse("vertical_distance",
                fmt::format("needs pressures, but '{}' has {}", name, heights_text(*common)));
  }
  // On a plane with one length for all directions, heights count in the horizontal unit.
  const double to_plane =
      keys.has("vertical_localization") ? 1 : unit_factor(common->units, unit()).value_or(1);
  bool varied = store_->heights[vertical_field_].has_value();
  for (std::size_t field = 0; field < factors_.size(); ++field) {
    const Grid::Axis* own = vertical_of(field);
    if (own == nullptr) continue;
    const std::optional<double> factor =
        height_factor(own->kind, common->units.empty() ? "" : own->units, *common);
    if (!factor || (own->given != common->given && keys.has("vertical_localization"))) {
      keys.refuse(keys.has("vertical_localization") ? "vertical_localization" : "localization",
                  fmt::format("cannot measure between '{}', which has {}, and '{}', which has {}; "
                              "analyze them in two calls, with --variables",
                              name, heights_text(*common), layout_->grids()[field].name,
                              heights_text(*own)));
    }
    factors_[field][2] = to_plane * *factor;
    varied = varied || *factor != 1;
  }
  if (varied && !logarithmic_) {
    remarks.note(fmt::format("vertical distances are those of '{}', which has {}", name,
                             heights_text(*common)));
  }
}

const Grid::Axis* Distances::vertical_of(std::size_t field) const {
  const std::optional<Grid::Axis>& own = true_heights_ && store_->heights[field]
                                             ? store_->heights[field]
                                             : layout_->grids()[field].axes[2];
  return own ? &*own : nullptr;
}

std::string Distances::unit() const {
  const auto& x = layout_->grids()[horizontal_field_].axes[0];
  if (geometry_.sphere_radius > 0) return "km";
  return x ? x->units : "";
}

double Distances::in_space(std::size_t field, double height) const {
  const double common = factors_[field][2] * height;
  constexpr double near_vacuum = 1e-30;  // A model's lid may lie at a pressure of 0.
  return logarithmic_ && !std::isnan(common) ? std::log(std::max(common, near_vacuum)) : common;
}

bool Distances::differs_by_column(std::size_t field) const {
  const auto& axis = layout_->grids()[field].axes[2];
  return is_vertical() && store_->heights[field] &&
         (true_heights_ || !axis || axis->values.n_elem != layout_->columns(field).levels);
}

arma::vec Distances::heights(std::size_t field, const Slab& slab) const {
  const auto& axis = layout_->grids()[field].axes[2];
  arma::vec values(slab.levels, arma::fill::value(no_value));
  if (differs_by_column(field)) {
    values = arma::mean(store_->read_heights(field, slab), 1);
  } else if (axis && is_vertical()) {
    values = axis->values.subvec(slab.first_level, arma::size(values));
  }
  for (double& value : values) value = in_space(field, value);
  return values;
}

arma::mat Distances::places(std::size_t field, std::span<const std::size_t> columns) const {
  const std::vector<std::size_t>& axes = layout_->axes();
  arma::mat found(axes.size(), columns.size(), arma::fill::value(no_value));
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::size_t point = layout_->columns(field).point(columns[i], 0);
    for (std::size_t k = 0; k < axes.size() && axes[k] < 2; ++k) {
      found.at(k, i) =
          factors_[field].at(axes[k]) * layout_->grids()[field].coordinate(axes[k], point);
    }
  }
  return found;
}

// For an observation that is not interpolated in the vertical.
double Distances::own_height(const ObservationRecord& record, std::size_t field,
                             Remarks& remarks) const {
  const Grid::Axis* axis = vertical_of(field);
  if (axis == nullptr || (!record.heights.empty() && record.heights[0].kind == Vertical::surface &&
                          store_->heights[field])) {
    return no_value;
  }
  if (!record.heights.empty() && record.heights[0].kind == Vertical::surface &&
      axis->kind == Vertical::unspecified) {
    return no_value;
  }
  const bool in_field = differs_by_column(field);
  const Elevation elevation =
      elevation_on(layout_->grids()[field], in_field ? axis : nullptr, record, remarks);
  if (elevation.kind == Elevation::Kind::none) return no_value;
  if (in_field && !elevation.in_field) {
    throw InputError(
        "this observation lies at a model level, whose height differs by column; give its true "
        "height");
  }
  if (elevation.kind == Elevation::Kind::value) return in_space(field, elevation.value);
  if (elevation.kind == Elevation::Kind::distance) {
    const bool below = axis->values.n_elem > 1 && axis->values.max() <= 0;
    const double upwards = below ? -std::abs(elevation.value) : elevation.value;
    return in_space(field, axis->kind == Vertical::depth ? std::abs(elevation.value) : upwards);
  }
  const std::optional<Rung> rung = layout_->rung(field, 0, elevation);
  if (!rung) {
    throw InputError(fmt::format("this observation lies at a level that '{}' does not have",
                                 layout_->grids()[field].name));
  }
  return in_space(field, rung->height);
}

// An observation keeps its own place, even if it is of one point, or of a variable without any.
Place Distances::horizontal_place(const ObservationRows& rows, std::size_t row,
                                  Remarks& remarks) const {
  std::size_t field = rows.group_of(row).field.value_or(horizontal_field_);
  if (!layout_->grids()[field].axes[0] && !layout_->grids()[field].axes[1]) {
    field = horizontal_field_;
  }
  const Grid& grid = layout_->grids()[field];
  const std::array<double, 2> own = horizontal_on(grid, (*rows.records)[row], remarks);
  Place place = rows.places[row];
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const auto& along = grid.axes.at(axis);
    if (!std::isnan(own.at(axis))) place.at(axis) = own.at(axis);
    if (std::isnan(place.at(axis)) && along && along->values.n_elem == 1 && !std::isnan(own[0])) {
      place.at(axis) = along->values[0];
    }
    place.at(axis) *= factors_[field].at(axis);
  }
  const std::vector<std::size_t>& axes = layout_->axes();
  if (axes.size() > 1 && axes[1] == 1 && grid.axes[1] &&
      std::isnan(place[0]) != std::isnan(place[1])) {
    throw InputError(
        "has only half a place; give both coordinates, or neither for one that reaches everywhere");
  }
  return place;
}

arma::mat Distances::positions(const ObservationRows& rows, const arma::vec& heights,
                               Remarks& remarks) const {
  const std::vector<std::size_t>& axes = layout_->axes();
  arma::mat found(axes.size(), rows.size(), arma::fill::value(no_value));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!rows.is_in_play(row)) continue;
    const ObservationRecord& record = (*rows.records)[row];
    const std::size_t observed = rows.group_of(row).field.value_or(horizontal_field_);
    try {
      Place place = horizontal_place(rows, row, remarks);
      if (is_vertical()) {
        const std::size_t levelled = rows.group_of(row).field && vertical_of(observed) != nullptr
                                         ? observed
                                         : vertical_field_;
        place[2] = std::isnan(heights[row]) ? own_height(record, levelled, remarks)
                                            : in_space(observed, heights[row]);
      }
      for (std::size_t k = 0; k < axes.size(); ++k) found.at(k, row) = place.at(axes[k]);
    } catch (const InputError& reason) {
      throw InputError(rows.origin(row), reason.what());
    }
  }
  return found;
}

std::vector<Taper> Distances::tapers(const ObservationRows& rows, const arma::uvec& chosen) const {
  std::vector<Taper> of_group;
  for (const ObservationRows::Group& group : rows.groups) {
    Taper& own = of_group.emplace_back(taper_);
    own.length = settings_->number_for("localization_of", group.type, group.variable)
                     .value_or(taper_.length);
    if (!settings_->all.has("vertical_localization")) continue;
    own.vertical_stretch =
        own.length / settings_->number_for("vertical_localization_of", group.type, group.variable)
                         .value_or(settings_->all.real("vertical_localization"));
  }
  std::vector<Taper> each;
  if (std::ranges::count(of_group, taper_) == std::ssize(of_group)) return each;
  for (const arma::uword row : chosen) each.push_back(of_group[rows.group[row]]);
  return each;
}

}  // namespace dasim
