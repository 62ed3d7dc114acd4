#include "experiment/offline/state_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

constexpr double earth_radius = 6371;  // km

// The two nodes about a value, and the second one's weight.
struct Bracket {
  std::size_t left;
  std::size_t right;
  double share;
};

// The nodes may descend. On a circle that they do not close, the value still counts modulo its
// length.
std::optional<Bracket> bracket(const arma::vec& nodes, double value, double circle, bool closed) {
  const std::size_t last = nodes.n_elem - 1;
  const double sign = nodes(0) <= nodes(last) ? 1 : -1;
  const auto along = [&](double node) { return sign * (node - nodes(0)); };
  const double slack = 1e-9 * along(nodes(last));
  double offset = along(value);
  if (circle > 0 && (offset < -slack || offset > along(nodes(last)) + slack)) {
    offset -= circle * std::floor(offset / circle);
  }
  if (offset < -slack || (offset > along(nodes(last)) + slack && !closed)) return std::nullopt;
  offset = std::max(offset, 0.0);
  const auto left =
      static_cast<std::size_t>(std::ranges::upper_bound(nodes, offset, {}, along) - nodes.begin()) -
      1;
  if (left == last && (!closed || along(nodes(last)) >= circle)) return Bracket{last, last, 0};
  const double next = left == last ? circle : along(nodes(left + 1));
  return Bracket{left, left == last ? 0 : left + 1,
                 (offset - along(nodes(left))) / (next - along(nodes(left)))};
}

bool circles_the_globe(const arma::vec& longitudes) {
  const double span = std::abs(longitudes.back() - longitudes.front());
  return 360 - span < 1.5 * span / static_cast<double>(longitudes.n_elem - 1);
}

StateLayout::Stencil in_state(const StateLayout::Stencil& points, const Grid& grid) {
  StateLayout::Stencil stencil;
  for (const auto& [point, weight] : points) {
    if (weight == 0) continue;
    const auto* found = std::ranges::lower_bound(grid.kept, point);
    if (found == grid.kept.end() || *found != point) return {};
    stencil.emplace_back(grid.first + static_cast<std::size_t>(found - grid.kept.begin()), weight);
  }
  return stencil;
}

// The axis that runs along a dimension and no other.
std::size_t axis_along(const Grid& grid, std::size_t dimension) {
  std::vector<std::size_t> found;
  for (std::size_t axis = 0; axis < grid.axes.size(); ++axis) {
    const auto& along = grid.axes.at(axis);
    if (!along || std::ranges::count(along->dimensions, dimension) == 0) continue;
    const bool usable =
        along->dimensions.size() == 1 && along->values.is_finite() &&
        (along->values.is_sorted("strictascend") || along->values.is_sorted("strictdescend"));
    found.push_back(usable ? axis : grid.axes.size());
  }
  return found.size() == 1 ? found.front() : grid.axes.size();
}

}  // namespace

StateLayout::StateLayout(std::vector<Grid> grids, const Settings& settings)
    : grids_(std::move(grids)),
      on_sphere_(std::ranges::any_of(grids_, &Grid::on_sphere)),
      period_(settings.has("period") ? settings.real("period") : 0) {
  if (on_sphere_ && period_ > 0) {
    settings.refuse("period", "does not apply to longitudes, which wrap by themselves");
  }
  for (Grid& grid : grids_) {
    auto& x = grid.axes[0];
    if (on_sphere_ && !grid.on_sphere && (x || grid.axes[1])) {
      throw InputError(
          fmt::format("'{}' has no longitude and latitude, unlike other variables; leave it out "
                      "with --variables",
                      grid.name));
    }
    if (x && period_ > 0 && !x->given) {
      x->values = x->values * period_ / static_cast<double>(x->values.n_elem);
    }
    if (x && period_ > 0 && arma::range(x->values) > period_) {
      settings.refuse("period", fmt::format("is less than the extent of '{}'", grid.name));
    }
  }
  // Kilometres along the ground say nothing about a vertical coordinate.
  const std::size_t count = on_sphere_ && !settings.has("vertical_localization") ? 2 : 3;
  for (std::size_t axis = 0; axis < count; ++axis) {
    if (std::ranges::any_of(grids_,
                            [&](const Grid& grid) { return grid.axes.at(axis).has_value(); })) {
      axes_.push_back(axis);
    }
  }
  if (axes_.empty()) axes_ = {0};
}

std::vector<Field> StateLayout::fields() const {
  std::vector<Field> fields;
  fields.reserve(grids_.size());
  for (const Grid& grid : grids_) fields.push_back({grid.name, grid.first, grid.kept.n_elem});
  return fields;
}

Geometry StateLayout::geometry() const {
  Geometry geometry{arma::mat(axes_.size(), grids_.back().first + grids_.back().kept.n_elem),
                    arma::vec(axes_.size())};
  geometry.periods(0) = period_;
  geometry.sphere_radius = on_sphere_ ? earth_radius : 0;
  double* coordinate = geometry.coordinates.memptr();
  for (const Grid& grid : grids_) {
    for (const arma::uword point : grid.kept) {
      for (const std::size_t axis : axes_) *coordinate++ = grid.coordinate(axis, point);
    }
  }
  return geometry;
}

arma::vec StateLayout::position(const Place& place) const {
  arma::vec position(axes_.size());
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    position(k) = place.at(axes_[k]);
    if (std::isnan(position(k)) && (axes_[k] < 2 || k == 0)) return {};
  }
  return position;
}

std::pair<StateLayout::Stencil, StateLayout::Place> StateLayout::at_index(double index,
                                                                          const Grid* grid) const {
  double first = 0;
  for (const Grid& one : grids_) {
    if (grid != nullptr && grid != &one) continue;
    const double end = first + static_cast<double>(one.size());
    if (index >= first && index < end && index == std::floor(index)) {
      const auto point = static_cast<std::size_t>(index - first);
      return {in_state({{point, 1}}, one),
              {one.coordinate(0, point), one.coordinate(1, point), one.coordinate(2, point)}};
    }
    first = end;
  }
  throw InputError(fmt::format("'index' holds {}, but indices are whole numbers from 0 to {}",
                               index, first - 1));
}

StateLayout::Stencil StateLayout::at_place(const Place& place, const Grid& grid) const {
  constexpr std::array columns = {"'position', 'x' or 'lon'", "'y' or 'lat'", "'z'"};
  Stencil points = {{0, 1}};
  for (std::size_t dimension = 0; dimension < grid.shape.size(); ++dimension) {
    const std::size_t axis = axis_along(grid, dimension);
    if (axis == grid.axes.size()) {
      throw InputError(
          fmt::format("the grid of '{}' does not run along its coordinates, so it cannot be "
                      "interpolated; give an 'index', or use --predicted",
                      grid.name));
    }
    if (std::isnan(place.at(axis))) {
      throw InputError(
          fmt::format("an observation of '{}' needs {}, or else an 'index' or --predicted",
                      grid.name, columns.at(axis)));
    }
    const arma::vec& nodes =
        grid.axes.at(axis).value().values;  // NOLINT(bugprone-unchecked-optional-access)
    const double circle = on_sphere_ ? 360 : period_;
    const bool closed = axis == 0 && (on_sphere_ ? circles_the_globe(nodes) : period_ > 0);
    const std::optional<Bracket> pair =
        bracket(nodes, place.at(axis), axis == 0 ? circle : 0, closed);
    if (!pair && grid.shape.size() == 1 && axis == 0 && !on_sphere_) {
      throw InputError(
          fmt::format("'position' holds {}, outside the variables, which lie from {} to {}; on a "
                      "ring, set the period",
                      place[0], nodes.min(), nodes.max()));
    }
    if (!pair) return {};
    Stencil finer;
    for (const auto& [point, weight] : points) {
      finer.emplace_back((point * nodes.n_elem) + pair->left, weight * (1 - pair->share));
      finer.emplace_back((point * nodes.n_elem) + pair->right, weight * pair->share);
    }
    points = std::move(finer);
  }
  return in_state(points, grid);
}

}  // namespace dasim
