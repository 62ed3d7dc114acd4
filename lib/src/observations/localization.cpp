#include "observations/localization.hpp"

#include <algorithm>
#include <cmath>
#include <nanoflann.hpp>
#include <numbers>
#include <vector>

namespace dasim {
namespace {

// Bends each periodic axis into a circle. No chord is longer than its arc, so a search of the
// embedded points finds all that are near, and a few more.
arma::mat embedded(const arma::mat& points, const arma::vec& periods) {
  arma::mat result(0, points.n_cols);
  for (arma::uword axis = 0; axis < periods.n_elem; ++axis) {
    if (periods(axis) == 0) {
      result = arma::join_cols(result, points.row(axis));
    } else {
      const double radius = periods(axis) / (2 * std::numbers::pi);
      const arma::rowvec angles = points.row(axis) / radius;
      result = arma::join_cols(result, radius * arma::cos(angles), radius * arma::sin(angles));
    }
  }
  return result;
}

// NOLINTBEGIN(readability-identifier-naming,readability-convert-member-functions-to-static):
// nanoflann dictates the members of these two.
struct PointCloud {
  arma::mat points;

  [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.n_cols; }
  [[nodiscard]] double kdtree_get_pt(std::size_t i, std::size_t axis) const {
    return points.at(axis, i);
  }
  template <typename Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

struct WithinRadius {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  double squared_radius;
  std::vector<bool> is_found;
  std::vector<std::uint32_t> found{};

  [[nodiscard]] double worstDist() const { return squared_radius; }
  [[nodiscard]] bool full() const { return true; }
  void sort() const {}
  bool addPoint(double /*squared_distance*/, std::uint32_t index) {
    if (!is_found[index]) found.push_back(index);
    is_found[index] = true;
    return true;
  }
};
// NOLINTEND(readability-identifier-naming,readability-convert-member-functions-to-static)

using KdTree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointCloud>,
                                                   PointCloud>;

}  // namespace

double distance_between(const double* a, const double* b, const arma::vec& periods) {
  double sum = 0;
  for (arma::uword axis = 0; axis < periods.n_elem; ++axis) {
    const double period = periods[axis];
    double gap = std::abs(a[axis] - b[axis]);
    if (period > 0) {
      if (gap > period) gap = std::fmod(gap, period);
      gap = std::min(gap, period - gap);
    }
    sum += gap * gap;
  }
  return std::sqrt(sum);
}

Geometry taper_space(const Geometry& geometry, const Taper& taper, arma::mat points) {
  arma::vec periods = geometry.periods;
  points.tail_rows(1) *= taper.vertical_stretch;
  periods.tail(1) *= taper.vertical_stretch;
  if (!geometry.chords) return {std::move(points), periods};
  points = embedded(points, periods);
  return {points, arma::zeros(points.n_rows)};
}

BlockWeights taper_weights(const arma::mat& points, const arma::mat& sites,
                           const arma::vec& periods, const Taper& taper) {
  const PointCloud cloud{embedded(sites, periods)};
  const KdTree tree(static_cast<int>(cloud.points.n_rows), cloud);
  const arma::mat queries = embedded(points, periods);
  const double rounding = 1e-9 * (taper.reach() + periods.max());
  WithinRadius near{std::pow(taper.reach() + rounding, 2), std::vector<bool>(sites.n_cols)};

  BlockWeights table;
  for (std::size_t first = 0; first < points.n_cols; first += block_size) {
    const std::size_t count = std::min<std::size_t>(block_size, points.n_cols - first);
    near.found.clear();
    for (std::size_t i = 0; i < count; ++i) tree.findNeighbors(near, queries.colptr(first + i), {});
    std::ranges::sort(near.found);
    for (const std::uint32_t site : near.found) {
      near.is_found[site] = false;
      WeightPattern weights{};
      for (std::size_t i = 0; i < count; ++i) {
        weights[i] =
            taper.weight(distance_between(points.colptr(first + i), sites.colptr(site), periods));
      }
      if (weights != WeightPattern{}) table.link(site, weights);
    }
    table.close_row();
  }
  return table;
}

DenseLinks::DenseLinks(const BlockWeights& table, std::size_t row)
    : indices(table.row(row).size()), weights(block_size, indices.n_elem) {
  for (arma::uword k = 0; k < indices.n_elem; ++k) {
    const BlockWeights::Link link = table.row(row)[k];
    indices(k) = link.index;
    std::ranges::copy(table.weights(link), weights.colptr(k));
  }
}

}  // namespace dasim
