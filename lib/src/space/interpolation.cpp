#include "space/interpolation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dasim/error.hpp"

namespace dasim {
namespace {

// The axis that runs along this dimension and no other, if its values keep one direction.
std::optional<std::size_t> axis_along(const Grid& grid, std::size_t dimension) {
  std::optional<std::size_t> found;
  for (std::size_t axis = 0; axis < grid.axes.size(); ++axis) {
    const auto& along = grid.axes.at(axis);
    if (!along || std::ranges::count(along->dimensions, dimension) == 0) continue;
    const bool usable =
        along->dimensions.size() == 1 && along->values.is_finite() &&
        (along->values.is_sorted("strictascend") || along->values.is_sorted("strictdescend"));
    if (found || !usable) return std::nullopt;
    found = axis;
  }
  return found;
}

// Whether the gap from the last longitude round to the first is about as wide as the others.
bool circles_the_globe(const arma::vec& longitudes) {
  const double span = std::abs(longitudes.back() - longitudes.front());
  return 360 - span < 1.5 * span / static_cast<double>(longitudes.n_elem - 1);
}

}  // namespace

Interpolator::Interpolator(const Grid& grid) : name_(grid.name) {
  for (std::size_t dimension = 0; dimension < grid.shape.size(); ++dimension) {
    const std::optional<std::size_t> axis = axis_along(grid, dimension);
    rectangular_ = axis.has_value();
    if (!axis) return;
    const Grid::Axis& along = grid.axes.at(*axis).value();  // NOLINT(*-optional-access)
    const bool longitude = grid.on_sphere && *axis == 0;
    lines_.push_back({*axis, along.values, longitude ? 360 : along.period,
                      longitude ? circles_the_globe(along.values) : along.period > 0});
  }
}

std::optional<Interpolator::Line::Bracket> Interpolator::Line::bracket(double value) const {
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

std::optional<Stencil> Interpolator::at(const Place& place) const {
  constexpr std::array columns = {"'position', 'x' or 'lon'", "'y' or 'lat'", "'z'"};
  if (!rectangular_) {
    throw InputError(
        fmt::format("the grid of '{}' does not run along its coordinates, so it cannot be "
                    "interpolated; give an 'index', or use --predicted",
                    name_));
  }
  std::vector<Stencil::Neighbour> corners = {{0, 1}};
  for (const Line& line : lines_) {
    const double value = place.at(line.axis);
    if (!std::isfinite(value)) {
      throw InputError(
          fmt::format("an observation of '{}' needs {}, or else an 'index' or --predicted", name_,
                      columns.at(line.axis)));
    }
    const std::optional<Line::Bracket> pair = line.bracket(value);
    if (!pair && lines_.size() == 1 && line.axis == 0 && line.circle == 0) {
      throw InputError(
          fmt::format("'position' holds {}, outside the variables, which lie from {} to {}; on a "
                      "ring, set the period",
                      value, line.nodes.min(), line.nodes.max()));
    }
    if (!pair) return std::nullopt;
    // A corner without weight is left out, since it may be a gap.
    std::vector<Stencil::Neighbour> finer;
    for (const auto& [point, weight] : corners) {
      const arma::uword first = point * line.nodes.n_elem;
      if (pair->share != 1) finer.push_back({first + pair->left, weight * (1 - pair->share)});
      if (pair->share != 0) finer.push_back({first + pair->right, weight * pair->share});
    }
    corners = std::move(finer);
  }
  return Stencil{corners.front().node, {corners.begin() + 1, corners.end()}};
}

}  // namespace dasim
