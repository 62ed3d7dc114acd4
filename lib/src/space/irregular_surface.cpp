#include "space/irregular_surface.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/angles.hpp"
#include "space/flat_cells.hpp"
#include "space/point_tree.hpp"

namespace dasim {
namespace {

std::array<double, 3> in_space(double x, double y, bool on_sphere) {
  if (!on_sphere) return {x, y, 0};
  const double ring = std::cos(degree * y);
  return {ring * std::cos(degree * x), ring * std::sin(degree * x), std::sin(degree * y)};
}

template <std::size_t Count>
std::vector<Corner> weighted(const std::array<std::size_t, Count>& columns,
                             const std::array<double, Count>& weights) {
  std::vector<Corner> corners;
  for (std::size_t i = 0; i < Count; ++i) {
    if (weights.at(i) > 1e-12) corners.push_back({columns.at(i), weights.at(i)});
  }
  return corners;
}

// The cells at the nearest nodes are tried in a flat map round the place.
class IrregularSurface final : public Surface {
 public:
  explicit IrregularSurface(const Grid& grid)
      : grid_(&grid), columns_(grid), tree_(known_places()) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Grid::Axis& along = grid.axes.at(axis).value();  // NOLINT(*-optional-access)
      for (const double value : along.values) {
        slack_ = std::fmax(slack_, std::max(along.rounding, 1e-14) * std::abs(value));
      }
    }
    if (!grid.triangles.is_empty()) by_node_ = arma::stable_sort_index(grid.triangles);
  }

  [[nodiscard]] std::vector<Corner> corners(double x, double y) const override {
    if (!std::isfinite(x + y)) refuse_without_coordinate(*grid_, std::isfinite(x) ? 1 : 0);
    if (known_.empty() || (grid_->on_sphere && std::abs(y) > 90)) return {};
    for (const std::size_t count : {12U, 96U}) {
      const Near near = nodes_near(x, y, count);
      if (std::abs(flat(near, near.columns[0])) <= slack_) return {{near.columns[0], 1}};
      for (const std::size_t node : near.columns) {
        std::vector<Corner> found =
            by_node_.is_empty() ? in_cells_at(node, near) : in_triangles_at(node, near);
        if (!found.empty()) return found;
      }
    }
    // A curvilinear grid has no cells across its seam, its fold or the pole.
    return by_node_.is_empty() ? among_points(nodes_near(x, y, 96)) : std::vector<Corner>{};
  }

 private:
  struct Near {
    double x;
    double y;
    PointTree::Nearest nearest;
    std::vector<std::size_t> columns{};
    bool polar = false;
  };

  [[nodiscard]] double coordinate(std::size_t axis, std::size_t column) const {
    return grid_->coordinate(axis, columns_.point(column, 0));
  }

  arma::mat known_places() {
    std::vector<double> places;
    for (std::size_t column = 0; column < columns_.count; ++column) {
      const std::array<double, 3> place =
          in_space(coordinate(0, column), coordinate(1, column), grid_->on_sphere);
      if (!std::isfinite(place[0] + place[1])) continue;
      known_.push_back(column);
      places.insert(places.end(), place.begin(), place.end());
    }
    return {places.data(), 3, known_.size()};
  }

  [[nodiscard]] Near nodes_near(double x, double y, std::size_t count) const {
    Near near{x, y, tree_.nearest(in_space(x, y, grid_->on_sphere).data(), count)};
    for (const std::uint32_t i : near.nearest.indices) near.columns.push_back(known_[i]);
    const double spacing =
        std::sqrt(
            near.nearest.squared_distances[std::min<std::size_t>(3, near.columns.size() - 1)]) /
        degree;
    near.polar = grid_->on_sphere && 90 - std::abs(y) < std::max(10.0, 4 * spacing);
    return near;
  }

  // Longitude and latitude serve as the map, and a stereographic one in degrees near a pole.
  [[nodiscard]] FlatPoint flat(const Near& near, std::size_t column) const {
    const double x = coordinate(0, column) - near.x;
    const double y = coordinate(1, column);
    if (!grid_->on_sphere) return {x, y - near.y};
    const double ring = std::cos(degree * near.y);
    if (!near.polar) return {std::remainder(x, 360) * ring, y - near.y};
    const auto [ahead, east, up] = in_space(x, y, true);
    const double height = std::sin(degree * near.y);
    return FlatPoint(east, (ring * up) - (height * ahead)) *
           (2 / degree / (1 + (ring * ahead) + (height * up)));
  }

  template <std::size_t Count>
  [[nodiscard]] std::array<FlatPoint, Count> flat(
      const Near& near, const std::array<std::size_t, Count>& columns) const {
    std::array<FlatPoint, Count> points;
    for (std::size_t i = 0; i < Count; ++i) points.at(i) = flat(near, columns.at(i));
    return points;
  }

  // A cell on the far side of the globe would seem to span the map.
  template <std::size_t Count>
  [[nodiscard]] bool is_on_map(const std::array<FlatPoint, Count>& points) const {
    return !grid_->on_sphere ||
           std::ranges::all_of(points, [&](FlatPoint point) { return std::abs(point) < 60; });
  }

  [[nodiscard]] std::vector<Corner> in_cells_at(std::size_t node, const Near& near) const {
    if (columns_.shape.size() != 2) return {};
    const std::size_t width = columns_.shape[1];
    for (std::size_t k = 0; k < 4; ++k) {
      const std::size_t i = (node % width) - (k % 2);
      const std::size_t j = (node / width) - (k / 2);
      if (i >= width - 1 || j >= columns_.shape[0] - 1) continue;
      const std::size_t first = (j * width) + i;
      const std::array cell = {first, first + 1, first + width, first + width + 1};
      const auto points = flat(near, cell);
      if (const auto weights = quadrilateral_weights(points, slack_);
          weights && is_on_map(points)) {
        return weighted(cell, *weights);
      }
    }
    return {};
  }

  [[nodiscard]] std::vector<Corner> in_triangles_at(std::size_t node, const Near& near) const {
    const arma::umat& triangles = grid_->triangles;
    for (const arma::uword entry : std::ranges::equal_range(by_node_, node, {}, [&](arma::uword i) {
           return static_cast<std::size_t>(triangles[i]);
         })) {
      const arma::uword* nodes = triangles.colptr(entry / 3);
      const std::array<std::size_t, 3> cell = {nodes[0], nodes[1], nodes[2]};
      const auto points = flat(near, cell);
      if (const auto weights = triangle_weights(points, slack_); weights && is_on_map(points)) {
        return weighted(cell, *weights);
      }
    }
    return {};
  }

  // A place lies in a hole if it is further from the nearest node than that is from its neighbours.
  [[nodiscard]] std::vector<Corner> among_points(const Near& near) const {
    const PointTree::Nearest around = tree_.nearest(tree_.points().colptr(near.nearest.indices[0]),
                                                    columns_.shape.size() == 2 ? 7 : 17);
    if (near.nearest.squared_distances[0] > around.squared_distances.back()) return {};
    std::vector<FlatPoint> points;
    for (const std::size_t column : near.columns) {
      const FlatPoint point = flat(near, column);
      if (!is_on_map(std::array{point})) break;
      points.push_back(point);
    }
    if (const std::optional<FlatTriangle> triangle = delaunay_triangle(points, slack_)) {
      const auto [a, b, c] = triangle->points;
      return weighted<3>({near.columns[a], near.columns[b], near.columns[c]}, triangle->weights);
    }
    // The points of a section or a track enclose no area.
    for (std::size_t k = 1; k < std::min<std::size_t>(points.size(), 4); ++k) {
      if (const auto weights = segment_weights({points[0], points[k]}, slack_)) {
        return weighted<2>({near.columns[0], near.columns[k]}, *weights);
      }
    }
    return {};
  }

  const Grid* grid_;
  Columns columns_;
  std::vector<std::size_t> known_;  // The columns that have a place.
  PointTree tree_;
  arma::uvec by_node_;  // The entries of the triangles, in the order of their nodes.
  double slack_ = 0;
};

}  // namespace

std::unique_ptr<Surface> irregular_surface(const Grid& grid) {
  return std::make_unique<IrregularSurface>(grid);
}

}  // namespace dasim
