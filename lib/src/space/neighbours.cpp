#include "space/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>

#include "core/memory.hpp"
#include "numerics/angles.hpp"
#include "parallel/threads.hpp"
#include "space/site_index.hpp"

namespace dasim {
namespace {

// Bends each periodic axis into a circle.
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

// Longitude and latitude become three Cartesian coordinates.
arma::mat on_sphere(const arma::mat& points, double radius) {
  arma::mat result(points.n_rows + 1, points.n_cols, arma::fill::none);
  for (arma::uword j = 0; j < points.n_cols; ++j) {
    const double* angles = points.colptr(j);
    double* place = result.colptr(j);
    const double from_axis = radius * std::cos(degree * angles[1]);
    place[0] = from_axis * std::cos(degree * angles[0]);
    place[1] = from_axis * std::sin(degree * angles[0]);
    place[2] = std::isnan(place[0]) ? place[0] : radius * std::sin(degree * angles[1]);
    std::copy(angles + 2, angles + points.n_rows, place + 3);
  }
  return result;
}

}  // namespace

TaperSpace::TaperSpace(const Geometry& geometry, const Taper& taper, arma::mat points)
    : coordinates(std::move(points)),
      periods(geometry.periods),
      sphere_radius(geometry.sphere_radius) {
  coordinates.tail_rows(1) *= taper.vertical_stretch;
  periods.tail(1) *= taper.vertical_stretch;
  if (sphere_radius > 0) {
    if (coordinates.n_rows == 3 && !taper.has_vertical_length) {
      coordinates.row(2).fill(arma::datum::nan);
    }
    coordinates = on_sphere(coordinates, sphere_radius);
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

BlockWeights taper_weights(const TaperSpace& points, TaperSpace sites, const Taper& taper) {
  std::map<std::size_t, BlockWeights> parts;
  {
    const SiteIndex index(std::move(sites), taper);
    std::mutex mutex;
    share_work(blocks_for(points.coordinates.n_cols), grain_for(500),
               [&](std::size_t first, std::size_t end) {
                 BlockWeights part;
                 for (std::size_t at = first * block_size; at < end * block_size;
                      at += block_size) {
                   const std::size_t count =
                       std::min<std::size_t>(block_size, points.coordinates.n_cols - at);
                   for (const auto& [site, weights] : index.reaching(points, at, count)) {
                     part.link(site, weights);
                   }
                   part.close_row();
                 }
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
