#include "space/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dasim/error.hpp"

namespace dasim {

Layout::Layout(std::vector<Grid> grids, std::vector<std::size_t> axes)
    : grids_(std::move(grids)), axes_(std::move(axes)) {
  for (const Grid& grid : grids_) {
    fields_.push_back({grid.name, fields_.empty() ? 0 : size(), grid.variables()});
    interpolators_.emplace_back(grid);
  }
}

Geometry Layout::geometry() const {
  constexpr double earth_radius = 6371;
  Geometry geometry{arma::mat(axes_.size(), size()), arma::vec(axes_.size())};
  double* coordinate = geometry.coordinates.memptr();
  for (const Grid& grid : grids_) {
    if (grid.on_sphere) geometry.sphere_radius = earth_radius;
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      const auto& axis = grid.axes.at(axes_[k]);
      if (axis && axis->period > 0) geometry.periods(k) = axis->period;
    }
    for (std::size_t i = 0, count = grid.variables(); i < count; ++i) {
      const std::size_t point = grid.kept.is_empty() ? i : grid.kept[i];
      for (const std::size_t axis : axes_) *coordinate++ = grid.coordinate(axis, point);
    }
  }
  return geometry;
}

arma::vec Layout::position(const Place& place) const {
  arma::vec position(axes_.size());
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    position(k) = place.at(axes_[k]);
    if (std::isnan(position(k)) && (axes_[k] < 2 || k == 0)) return {};
  }
  return position;
}

Layout::Site Layout::at_index(double index, const Grid* grid) const {
  double first = 0;
  for (std::size_t number = 0; number < grids_.size(); ++number) {
    const Grid& one = grids_[number];
    if (grid != nullptr && grid != &one) continue;
    const double end = first + static_cast<double>(one.size());
    if (index >= first && index < end && index == std::floor(index)) {
      const auto point = static_cast<std::size_t>(index - first);
      return {in_state(Stencil{point}, number),
              {one.coordinate(0, point), one.coordinate(1, point), one.coordinate(2, point)}};
    }
    first = end;
  }
  throw InputError(fmt::format("'index' holds {}, but indices are whole numbers from 0 to {}",
                               index, first - 1));
}

Layout::Site Layout::at_place(const Place& place, const Grid& grid) const {
  const auto number = static_cast<std::size_t>(&grid - grids_.data());
  return {in_state(interpolators_.at(number).at(place), number), place};
}

// Turns the numbers of a grid's points into those of state variables.
std::optional<Stencil> Layout::in_state(std::optional<Stencil> points, std::size_t grid) const {
  const arma::uvec& kept = grids_[grid].kept;
  const auto renumber = [&](arma::uword& node) {
    if (!kept.is_empty()) {
      const auto* found = std::ranges::lower_bound(kept, node);
      if (found == kept.end() || *found != node) return false;
      node = static_cast<arma::uword>(found - kept.begin());
    }
    node += fields_[grid].first;
    return true;
  };
  if (!points || !renumber(points->node)) return std::nullopt;
  for (Stencil::Neighbour& neighbour : points->neighbours) {
    if (!renumber(neighbour.node)) return std::nullopt;
  }
  return points;
}

}  // namespace dasim
