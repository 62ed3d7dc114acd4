#include "space/model_grids.hpp"

#include <algorithm>

namespace dasim {
namespace {

// For how many consecutive points the coordinate keeps its first value.
std::size_t stride_of(const arma::rowvec& values) {
  const auto differs = [&](double value) { return value != values(0); };
  return static_cast<std::size_t>(std::find_if(values.begin() + 1, values.end(), differs) -
                                  values.begin());
}

// The grid that the points would form if they were ordered as a rectangular one. The axis whose
// coordinate changes most seldom is then the first dimension.
Grid guess_rectangle(Grid grid) {
  std::vector<std::pair<std::size_t, Grid::Axis*>> by_stride;
  for (auto& axis : grid.axes) {
    if (axis) by_stride.emplace_back(stride_of(axis->values.t()), &*axis);
  }
  std::ranges::sort(by_stride, std::greater());
  std::size_t outer_stride = grid.size();
  grid.shape.clear();
  for (const auto& [stride, axis] : by_stride) {
    const std::size_t count = outer_stride / stride;
    axis->values = axis->values(stride * arma::regspace<arma::uvec>(0, count - 1)).eval();
    axis->dimensions.clear();
    if (count == 1) continue;
    axis->dimensions = {grid.shape.size()};
    grid.shape.push_back(count);
    outer_stride = stride;
  }
  return grid;
}

bool have_same_points(const Grid& a, const Grid& b) {
  if (a.size() != b.size()) return false;
  for (std::size_t axis = 0; axis < a.axes.size(); ++axis) {
    for (std::size_t point = 0; a.axes.at(axis) && point < a.size(); ++point) {
      if (a.coordinate(axis, point) != b.coordinate(axis, point)) return false;
    }
  }
  return true;
}

}  // namespace

std::vector<std::size_t> grid_axes_of(const Geometry& geometry) {
  switch (geometry.coordinates.n_rows) {
    case 1:
      return {0};
    case 2:
      return {0, geometry.sphere_radius > 0 ? 1U : 2U};
    case 3:
      return {0, 1, 2};
    default:
      return {};
  }
}

Grid grid_of_field(const Field& field, const Geometry* geometry) {
  Grid scattered{.name = field.name, .shape = {field.size}};
  if (geometry == nullptr) return scattered;
  scattered.on_sphere = geometry->sphere_radius > 0;
  const arma::span points(field.first, field.first + field.size - 1);
  arma::uword row = 0;
  for (const std::size_t axis : grid_axes_of(*geometry)) {
    scattered.axes.at(axis) = Grid::Axis{.dimensions = {0},
                                         .values = geometry->coordinates(row, points).t(),
                                         .period = geometry->periods(row)};
    ++row;
  }
  if (row < 2) return scattered;
  const Grid rectangle = guess_rectangle(scattered);
  return have_same_points(scattered, rectangle) ? rectangle : scattered;
}

}  // namespace dasim
