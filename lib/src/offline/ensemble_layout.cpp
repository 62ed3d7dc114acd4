#include "offline/ensemble_layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace dasim {
namespace {

bool fits_shape(const Grid::Axis& axis, const Grid& grid) {
  std::size_t count = 1;
  for (const std::size_t dimension : axis.dimensions) {
    if (dimension >= grid.shape.size()) return false;
    count *= grid.shape[dimension];
  }
  return axis.values.n_elem == count;
}

void require_well_formed(const Grid& grid) {
  const auto refuse = [&](const char* reason) {
    throw InputError(fmt::format("the grid '{}' {}", grid.name, reason));
  };
  if (grid.size() == 0) refuse("has no points");
  for (const auto& axis : grid.axes) {
    if (axis && !fits_shape(*axis, grid)) {
      refuse("has an axis that lacks one value for each point of its dimensions");
    }
  }
  if (grid.on_sphere && !(grid.axes[0] && grid.axes[1])) {
    refuse("is on the sphere, and so needs a longitude and a latitude");
  }
  if (!grid.kept.is_empty() &&
      (!grid.kept.is_sorted("strictascend") || grid.kept.back() >= grid.size())) {
    refuse("must keep points of its own, in ascending order");
  }
}

// Points without coordinates are spread evenly round the ring.
void join_into_ring(Grid& grid, const Settings& settings) {
  auto& x = grid.axes[0];
  if (!x) return;
  x->period = settings.real("period");
  if (!x->given) x->values = x->values * x->period / static_cast<double>(x->values.n_elem);
  if (arma::range(x->values) > x->period) {
    settings.refuse("period", fmt::format("is less than the extent of '{}'", grid.name));
  }
}

}  // namespace

void require_well_formed(const Ensemble& ensemble) {
  const arma::mat& members = ensemble.members;
  if (members.is_empty()) throw InputError("the ensemble has no members");
  if (!members.is_finite()) {
    const arma::uword first = arma::uvec(arma::find_nonfinite(members))(0);
    throw InputError(fmt::format("member {}, variable {} (counted from 0) is not finite",
                                 first / members.n_rows, first % members.n_rows));
  }
  std::size_t variables = 0;
  for (const Grid& grid : ensemble.grids) {
    require_well_formed(grid);
    variables += grid.variables();
  }
  if (!ensemble.grids.empty() && variables != members.n_rows) {
    throw InputError(
        fmt::format("the grids have {}, but the members have {}; give each member as "
                    "a column",
                    counted(variables, "variable"), members.n_rows));
  }
  if (!ensemble.inflation.is_empty() &&
      arma::size(ensemble.inflation) != arma::size(members.n_rows, 2)) {
    throw InputError("the ensemble's inflation needs two columns, and a row for each variable");
  }
}

Layout layout_of(const Ensemble& ensemble, const Settings& settings) {
  std::vector<Grid> grids = ensemble.grids;
  if (grids.empty()) grids = {Grid::line("x", ensemble.members.n_rows)};
  const bool on_sphere = std::ranges::any_of(grids, &Grid::on_sphere);
  if (on_sphere && settings.has("period")) {
    settings.refuse("period", "does not apply to longitudes, which wrap by themselves");
  }
  for (Grid& grid : grids) {
    if (on_sphere && !grid.on_sphere && (grid.axes[0] || grid.axes[1])) {
      throw InputError(
          fmt::format("'{}' has no longitude and latitude, unlike other variables; leave it out "
                      "with --variables",
                      grid.name));
    }
    if (settings.has("period")) join_into_ring(grid, settings);
  }
  const std::size_t count = on_sphere && !settings.has("vertical_localization") ? 2 : 3;
  std::vector<std::size_t> axes;
  for (std::size_t axis = 0; axis < count; ++axis) {
    const auto has_axis = [&](const Grid& grid) { return grid.axes.at(axis).has_value(); };
    if (std::ranges::any_of(grids, has_axis)) axes.push_back(axis);
  }
  if (axes.empty()) axes = {0};
  return {std::move(grids), std::move(axes)};
}

}  // namespace dasim
