#include "space/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <nanoflann.hpp>
#include <numbers>
#include <vector>

#include "core/memory.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

// Bends each periodic axis into a circle. No chord is longer than its arc, so a search of the
// embedded points finds all that are near, and a few more.
arma::mat embedded(const arma::mat& points, const arma::vec& periods) {
  arma::mat result(periods.n_elem + arma::accu(periods != 0), points.n_cols, arma::fill::none);
  double* entry = result.memptr();
  for (arma::uword j = 0; j < points.n_cols; ++j) {
    for (arma::uword axis = 0; axis < periods.n_elem; ++axis) {
      const double x = points.at(axis, j);
      const double radius = periods[axis] / (2 * std::numbers::pi);
      *entry++ = radius == 0 ? x : radius * std::cos(x / radius);
      if (radius != 0) *entry++ = radius * std::sin(x / radius);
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

// The k-d tree cannot take NaN, so it uses only the axes on which every site and every point has a
// coordinate. Points with no place at all are ignored here.
arma::uvec searchable_axes(const arma::mat& points, const arma::mat& sites) {
  arma::vec sums = arma::sum(0 * sites, 1);
  for (arma::uword j = 0; j < points.n_cols; ++j) {
    if (!std::isnan(points.at(0, j))) sums += 0 * points.unsafe_col(j);
  }
  return arma::find_finite(sums);
}

class NeighbourSearch {
 public:
  NeighbourSearch(const TaperSpace& points, const TaperSpace& sites, const Taper& taper)
      : points_(&points),
        sites_(&sites),
        taper_(taper),
        radius_(taper.reach() +
                (1e-9 * (taper.reach() + points.periods.max() + points.sphere_radius))),
        queries_(embedded(points.coordinates, points.periods)),
        cloud_{embedded(sites.coordinates, sites.periods)} {
    const arma::uvec axes = searchable_axes(queries_, cloud_.points);
    if (axes.n_elem < queries_.n_rows) {
      queries_ = arma::resize(queries_.rows(axes), axes.n_elem + 1, queries_.n_cols).eval();
      cloud_.points =
          arma::resize(cloud_.points.rows(axes), axes.n_elem + 1, cloud_.points.n_cols).eval();
    }
    tree_ = std::make_unique<KdTree>(static_cast<int>(cloud_.points.n_rows), cloud_);
  }

  // The rows of the weight table for the blocks from `block` up to `end`.
  [[nodiscard]] BlockWeights weigh(std::size_t block, std::size_t end) const {
    WithinRadius near{0, std::vector<bool>(cloud_.points.n_cols)};
    BlockWeights table;
    for (; block < end; ++block) {
      const std::size_t first = block * block_size;
      const std::size_t count = std::min<std::size_t>(block_size, queries_.n_cols - first);
      find_near(first, count, near);
      for (const std::uint32_t site : near.found) {
        near.is_found[site] = false;
        WeightPattern weights{};
        for (std::size_t i = 0; i < count; ++i) {
          weights[i] = taper_.weight(points_->distance(first + i, *sites_, site));
        }
        if (weights != WeightPattern{}) table.link(site, weights);
      }
      table.close_row();
    }
    return table;
  }

 private:
  // If the block's points lie close together, one wider search replaces a search for each.
  void find_near(std::size_t first, std::size_t count, WithinRadius& near) const {
    const std::size_t middle = first + (count / 2);
    const arma::mat offsets =
        queries_.cols(first, first + count - 1).eval().each_col() - queries_.col(middle);
    const double extent = std::sqrt(arma::sum(arma::square(offsets)).max());
    near.found.clear();
    if (offsets.has_nan()) {
      for (std::uint32_t site = 0; site < cloud_.points.n_cols; ++site) near.addPoint(0, site);
    } else if (extent <= radius_) {
      near.squared_radius = std::pow(radius_ + extent, 2);
      tree_->findNeighbors(near, queries_.colptr(middle), {});
    } else {
      near.squared_radius = radius_ * radius_;
      for (std::size_t i = first; i < first + count; ++i) {
        tree_->findNeighbors(near, queries_.colptr(i), {});
      }
    }
    std::ranges::sort(near.found);
  }

  const TaperSpace* points_;
  const TaperSpace* sites_;
  Taper taper_;
  double radius_;  // The reach, with room for rounding.
  arma::mat queries_;
  PointCloud cloud_;
  std::unique_ptr<KdTree> tree_;
};

}  // namespace

TaperSpace::TaperSpace(const Geometry& geometry, const Taper& taper, arma::mat points)
    : coordinates(std::move(points)),
      periods(geometry.periods),
      sphere_radius(geometry.sphere_radius) {
  coordinates.tail_rows(1) *= taper.vertical_stretch;
  periods.tail(1) *= taper.vertical_stretch;
  if (sphere_radius > 0) {
    const arma::mat angles = std::numbers::pi / 180 * coordinates.head_rows(2);
    const arma::rowvec from_axis = sphere_radius * arma::cos(angles.row(1));
    coordinates.insert_rows(0, 1);
    coordinates.head_rows(3) =
        arma::join_cols(from_axis % arma::cos(angles.row(0)), from_axis % arma::sin(angles.row(0)),
                        sphere_radius * arma::sin(angles.row(1)));
  } else if (geometry.chords) {
    coordinates = embedded(coordinates, periods);
  } else {
    return;
  }
  periods.zeros(coordinates.n_rows);
}

double TaperSpace::distance(arma::uword own, const TaperSpace& others, arma::uword other) const {
  const double* a = coordinates.colptr(own);
  const double* b = others.coordinates.colptr(other);
  double sum = 0;
  for (arma::uword axis = 0; axis < periods.n_elem; ++axis) {
    const double period = periods[axis];
    double gap = std::abs(a[axis] - b[axis]);
    if (period > 0) {
      if (gap > period) gap = std::fmod(gap, period);
      gap = std::min(gap, period - gap);
    }
    if (!std::isnan(gap)) sum += gap * gap;
    if (axis == 2 && sphere_radius > 0) {
      sum = std::pow(
          2 * sphere_radius * std::asin(std::min(1.0, std::sqrt(sum) / (2 * sphere_radius))), 2);
    }
  }
  return std::sqrt(sum);
}

BlockWeights taper_weights(const TaperSpace& points, const TaperSpace& sites, const Taper& taper) {
  std::map<std::size_t, BlockWeights> parts;
  {
    const NeighbourSearch search(points, sites, taper);
    std::mutex mutex;
    share_work(blocks_for(points.coordinates.n_cols), grain_for(500),
               [&](std::size_t first, std::size_t end) {
                 BlockWeights part = search.weigh(first, end);
                 const std::scoped_lock lock(mutex);
                 parts[first] = std::move(part);
               });
  }
  BlockWeights table = std::move(parts.extract(0).mapped());
  while (!parts.empty()) table.append(parts.extract(parts.begin()).mapped());
  if (points.coordinates.n_cols > 100'000) release_freed_memory();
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
