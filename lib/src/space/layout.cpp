#include "space/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dasim/error.hpp"

namespace dasim {

Layout::Layout(std::vector<Grid> grids, std::vector<std::size_t> axes)
    : grids_(std::move(grids)), axes_(std::move(axes)) {
  for (const Grid& grid : grids_) {
    std::size_t alike = 0;
    while (alike < fields_.size() &&
           (first_alike_[alike] != alike || !have_same_columns(grids_[alike], grid))) {
      ++alike;
    }
    first_alike_.push_back(alike);
    fields_.push_back({grid.name, fields_.empty() ? 0 : size(), grid.size()});
    columns_.emplace_back(grid);
  }
}

Spot Layout::at_index(double index, std::optional<std::size_t> field) const {
  double first = 0;
  for (std::size_t number = 0; number < grids_.size(); ++number) {
    if (field && field != number) continue;
    const double end = first + static_cast<double>(fields_[number].size);
    if (index >= first && index < end && index == std::floor(index)) {
      const auto point = static_cast<std::size_t>(index - first);
      const Columns& own = columns_[number];
      return {number,
              {{own.column_of(point), 1}},
              {Elevation::Kind::level, static_cast<double>(own.level_of(point))}};
    }
    first = end;
  }
  throw InputError(fmt::format("'index' holds {}, but indices are whole numbers from 0 to {}",
                               index, first - 1));
}

Spot Layout::at_place(std::size_t field, double x, double y, const Elevation& elevation) const {
  const Grid& grid = grids_[field];
  std::unique_ptr<Surface>& surface = surfaces_[first_alike_[field]];
  if (!surface) surface = Surface::of(grid);
  Spot spot{field, surface->corners(x, y), elevation};
  if (columns_[field].levels == 1) return spot;
  if (elevation.kind == Elevation::Kind::none) refuse_without_coordinate(grid, 2);
  const auto& vertical = grid.axes[2];
  if (vertical && vertical->dimensions.size() == 1 && !elevation.in_field &&
      elevation.kind != Elevation::Kind::level && !vertical->values.is_sorted("strictascend") &&
      !vertical->values.is_sorted("strictdescend")) {
    throw InputError(
        fmt::format("the levels of '{}' are not in order, so it cannot be interpolated; give an "
                    "'index', or use --predicted",
                    grid.name));
  }
  return spot;
}

std::optional<Rung> Layout::rung(std::size_t field, std::size_t column,
                                 const Elevation& elevation) const {
  const Grid& grid = grids_[field];
  const Columns& own = columns_[field];
  const auto& axis = grid.axes[2];
  if (!axis) return Rung{{}, arma::datum::nan};
  if (axis->period > 0 && elevation.kind == Elevation::Kind::value) {
    const std::optional<Bracket> pair = Line(*axis, false).bracket(elevation.value);
    return pair ? std::optional(Rung{*pair, elevation.value}) : std::nullopt;
  }
  if (axis->values.n_elem == own.levels) {
    return find_rung({axis->values.memptr(), own.levels}, *axis, elevation);
  }
  std::vector<double> heights(own.levels);
  for (std::size_t level = 0; level < own.levels; ++level) {
    heights[level] = grid.coordinate(2, own.point(column, level));
  }
  return find_rung(heights, *axis, elevation);
}

void Layout::add_nodes(std::size_t field, const Corner& corner, const Bracket& levels,
                       std::vector<Stencil::Neighbour>& nodes) const {
  for (const auto& [level, share] :
       {std::pair(levels.left, 1 - levels.share), std::pair(levels.right, levels.share)}) {
    if (share != 0) {
      nodes.push_back({fields_[field].first + columns_[field].point(corner.column, level),
                       corner.weight * share});
    }
  }
}

Layout::Site Layout::site(const Spot& spot, const Place& place) const {
  std::vector<Stencil::Neighbour> nodes;
  Place found = place;
  for (const Corner& corner : spot.corners) {
    const std::optional<Rung> pair = rung(spot.field, corner.column, spot.elevation);
    if (!pair) return {};
    found[2] = pair->height;
    add_nodes(spot.field, corner, *pair, nodes);
  }
  if (nodes.empty()) return {};
  Site site{Stencil{nodes.front().node, {nodes.begin() + 1, nodes.end()}},
            arma::vec(nodes.size() > 1 ? axes_.size() : 0)};
  for (arma::uword k = 0; k < site.position.n_elem; ++k) site.position[k] = found.at(axes_[k]);
  return site;
}

Layout::Site Layout::site(std::size_t field, const Place& place) const {
  return site(
      at_place(field, place[0], place[1],
               {std::isnan(place[2]) ? Elevation::Kind::none : Elevation::Kind::value, place[2]}),
      place);
}

}  // namespace dasim
