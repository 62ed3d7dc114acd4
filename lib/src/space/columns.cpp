#include "space/columns.hpp"

#include <algorithm>

#include "core/no_value.hpp"

namespace dasim {
namespace {

bool runs_along(const std::optional<Grid::Axis>& axis, std::size_t dimension) {
  return axis && std::ranges::count(axis->dimensions, dimension) > 0;
}

// The axis's dimensions, numbered among those that count the columns.
std::vector<std::ptrdiff_t> among_columns(const Grid::Axis& axis, const Columns& columns) {
  std::vector<std::ptrdiff_t> numbers;
  numbers.reserve(axis.dimensions.size());
  for (const std::size_t d : axis.dimensions) {
    numbers.push_back(std::ranges::find(columns.dimensions, d) - columns.dimensions.begin());
  }
  return numbers;
}

}  // namespace

Columns::Columns(const Grid& grid) {
  for (std::size_t d = 0; d < grid.shape.size(); ++d) {
    if (!vertical && runs_along(grid.axes[2], d) && !runs_along(grid.axes[0], d) &&
        !runs_along(grid.axes[1], d)) {
      vertical = d;
      levels = grid.shape[d];
      inner = 1;
      continue;
    }
    dimensions.push_back(d);
    shape.push_back(grid.shape[d]);
    count *= grid.shape[d];
    inner *= grid.shape[d];
  }
}

bool have_same_columns(const Grid& first, const Grid& second) {
  const Columns own(first);
  const Columns other(second);
  const auto same_axis = [&](std::size_t axis) {
    const auto& a = first.axes.at(axis);
    const auto& b = second.axes.at(axis);
    if (!a || !b) return !a && !b;
    return among_columns(*a, own) == among_columns(*b, other) && a->units == b->units &&
           a->period == b->period && same_numbers(a->values, b->values, 0);
  };
  return first.on_sphere == second.on_sphere && own.shape == other.shape && same_axis(0) &&
         same_axis(1) && std::ranges::equal(first.triangles, second.triangles);
}

}  // namespace dasim
