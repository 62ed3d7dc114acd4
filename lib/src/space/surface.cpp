#include "space/surface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dasim/error.hpp"
#include "space/irregular_surface.hpp"
#include "space/line.hpp"

namespace dasim {
namespace {

class RectangularSurface final : public Surface {
 public:
  RectangularSurface(const Grid& grid, const Columns& columns) : grid_(&grid) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const auto& along = grid.axes.at(axis);
      if (!along || along->dimensions.size() > 1) continue;
      std::size_t stride = along->dimensions.empty() ? 0 : 1;
      for (const std::size_t d : columns.dimensions) {
        if (stride > 0 && d > along->dimensions[0]) stride *= grid.shape[d];
      }
      lines_.push_back({axis, stride, Line(*along, grid.on_sphere && axis == 0)});
    }
    std::ranges::stable_sort(lines_, std::greater(), &Direction::stride);
  }

  // Whether each dimension has one ordered coordinate.
  [[nodiscard]] bool spans(const Columns& columns) const {
    std::size_t count = 1;
    for (const Direction& one : lines_) {
      count *= one.line.is_ordered() ? one.line.nodes().n_elem : 0;
    }
    const auto axes = std::count_if(grid_->axes.begin(), grid_->axes.begin() + 2,
                                    [](const auto& axis) { return axis.has_value(); });
    return count == columns.count && std::ssize(lines_) == axes;
  }

  [[nodiscard]] std::vector<Corner> corners(double x, double y) const override {
    std::vector<Corner> found = within({x, y});
    if (found.empty() && grid_->on_sphere) return across_pole(x, y);
    return found;
  }

 private:
  struct Direction {
    std::size_t axis;
    std::size_t stride;
    Line line;
  };

  [[nodiscard]] std::vector<Corner> within(std::array<double, 2> place) const {
    std::vector<Corner> found = {{0, 1}};
    for (const auto& [axis, stride, line] : lines_) {
      const double value = place.at(axis);
      if (std::isnan(value) && line.nodes().n_elem == 1) continue;
      if (!std::isfinite(value)) refuse_without_coordinate(*grid_, axis);
      const std::optional<Bracket> pair = line.bracket(value);
      if (!pair && stride > 0 && grid_->shape.size() == 1 && axis == 0 && !grid_->on_sphere) {
        throw InputError(
            fmt::format("'position' holds {}, outside the variables, which lie from {} to {}; on a "
                        "ring, set the period",
                        value, line.nodes().min(), line.nodes().max()));
      }
      if (!pair) return {};
      std::vector<Corner> finer;
      for (const auto& [column, weight] : found) {
        if (pair->share != 1) {
          finer.push_back({column + (stride * pair->left), weight * (1 - pair->share)});
        }
        if (pair->share != 0) {
          finer.push_back({column + (stride * pair->right), weight * pair->share});
        }
      }
      found = std::move(finer);
    }
    return found;
  }

  // Between the last latitude and the pole, along the meridian and its opposite.
  [[nodiscard]] std::vector<Corner> across_pole(double longitude, double latitude) const {
    const Line& longitudes = lines_.at(lines_[0].axis == 0 ? 0 : 1).line;
    const arma::vec& latitudes = lines_.at(lines_[0].axis == 0 ? 1 : 0).line.nodes();
    if (!longitudes.is_closed() || latitudes.n_elem < 2 || std::abs(latitude) > 90) return {};
    const double sign = latitude > 0 ? 1 : -1;
    const arma::vec poleward = arma::sort(sign * latitudes, "descend");
    const double cap = 90 - poleward(0);
    if (sign * latitude < poleward(0) || cap > 1.5 * (poleward(0) - poleward(1))) return {};
    const double share = ((sign * latitude) - poleward(0)) / (2 * cap);
    std::vector<Corner> found;
    for (const auto& [turn, part] : {std::pair(0.0, 1 - share), std::pair(180.0, share)}) {
      for (const auto& [column, weight] : within({longitude + turn, sign * poleward(0)})) {
        found.push_back({column, part * weight});
      }
    }
    return found;
  }

  const Grid* grid_;
  std::vector<Direction> lines_;  // The slowest first.
};

}  // namespace

std::unique_ptr<Surface> Surface::of(const Grid& grid) {
  const Columns columns(grid);
  auto rectangle = std::make_unique<RectangularSurface>(grid, columns);
  if (rectangle->spans(columns)) return rectangle;
  const auto& [x, y, z] = grid.axes;
  if (x && y &&
      (x->dimensions.size() > 1 || y->dimensions.size() > 1 || x->dimensions == y->dimensions)) {
    return irregular_surface(grid);
  }
  throw InputError(
      fmt::format("the coordinates of '{}' are not in order, so it cannot be interpolated; give an "
                  "'index', or use --predicted",
                  grid.name));
}

void refuse_without_coordinate(const Grid& grid, std::size_t axis) {
  constexpr std::array columns = {"'position', 'x' or 'lon'", "'y' or 'lat'",
                                  "'z', 'depth', 'height' or 'pressure'"};
  throw InputError(fmt::format("an observation of '{}' needs {}, or else an 'index' or --predicted",
                               grid.name, columns.at(axis)));
}

}  // namespace dasim
