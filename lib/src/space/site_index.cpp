#include "space/site_index.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace dasim {

SiteIndex::SiteIndex(TaperSpace sites, const Taper& common, const std::vector<Taper>& tapers)
    : sites_(std::move(sites)) {
  Axes axes(sites_.periods.n_elem);
  for (std::uint32_t site = 0; site < sites_.coordinates.n_cols; ++site) {
    Taper own = tapers.empty() ? common : tapers[site];
    own.vertical_stretch /= common.vertical_stretch;
    const auto kind = static_cast<std::uint32_t>(std::ranges::find(tapers_, own) - tapers_.begin());
    if (kind == tapers_.size()) tapers_.push_back(own);
    if (!tapers.empty()) kinds_.push_back(kind);
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      axes[axis] = !std::isnan(sites_.coordinates.at(axis, site));
    }
    auto group = std::ranges::find_if(
        groups_, [&](const Group& one) { return one.taper == kind && one.axes == axes; });
    if (group == groups_.end()) group = groups_.insert(group, {kind, axes});
    group->sites.push_back(site);
  }
  trees_.resize(groups_.size());
}

// Bends each periodic axis into a circle. No chord is longer than its arc, so a search of the
// embedded points finds all that are near, and a few more.
void SiteIndex::embed(const double* place, const Group& group, const Axes& axes,
                      std::vector<double>& out) const {
  const std::size_t before = out.size();
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (!axes[axis]) continue;
    const double stretch = axis + 1 == axes.size() ? tapers_[group.taper].vertical_stretch : 1;
    const double radius = sites_.periods[axis] / (2 * std::numbers::pi);
    out.push_back(stretch * (radius == 0 ? place[axis] : radius * std::cos(place[axis] / radius)));
    if (radius != 0) out.push_back(stretch * radius * std::sin(place[axis] / radius));
  }
  if (out.size() == before) out.push_back(0);
}

const PointTree& SiteIndex::tree_of(std::size_t group, const Axes& axes) const {
  const std::scoped_lock lock(mutex_);
  if (const auto known = trees_[group].find(axes); known != trees_[group].end()) {
    return known->second;
  }
  const std::vector<std::uint32_t>& sites = groups_[group].sites;
  arma::mat places;
  std::vector<double> place;
  for (std::size_t k = 0; k < sites.size(); ++k) {
    place.clear();
    embed(sites_.coordinates.colptr(sites[k]), groups_[group], axes, place);
    places.set_size(place.size(), sites.size());
    std::ranges::copy(place, places.colptr(k));
  }
  return trees_[group].emplace(axes, std::move(places)).first->second;
}

// If the block's points lie close together, one wider search replaces a search for each.
void SiteIndex::find_near(std::size_t group, const TaperSpace& points, std::size_t first,
                          std::size_t count, std::vector<std::uint32_t>& found) const {
  thread_local Axes axes;
  thread_local std::vector<double> places;
  const Group& own = groups_[group];
  axes = own.axes;
  for (std::size_t k = 0; k < count * axes.size(); ++k) {
    if (std::isnan(points.coordinates.colptr(first)[k])) axes[k % axes.size()] = false;
  }
  places.clear();
  for (std::size_t i = 0; i < count; ++i) {
    embed(points.coordinates.colptr(first + i), own, axes, places);
  }
  const std::size_t width = places.size() / count;
  for (std::size_t k = 0; k < width; ++k) {
    places.push_back((places[k] + places[((count - 1) * width) + k]) / 2);
  }
  const double* middle = &places[count * width];
  double extent = 0;
  for (std::size_t i = 0; i < count; ++i) {
    double square = 0;
    for (std::size_t k = 0; k < width; ++k) {
      square += std::pow(places[(i * width) + k] - middle[k], 2);
    }
    extent = std::max(extent, std::sqrt(square));
  }
  const double reach = tapers_[own.taper].reach();
  const double radius =
      reach + (1e-9 * (reach + sites_.periods.max() + sites_.sphere_radius));  // Room for rounding.
  const PointTree& tree = tree_of(group, axes);
  const auto start = std::ssize(found);
  if (extent <= 2 * radius) {
    tree.find_within(middle, radius + extent, found);
  } else {
    for (std::size_t i = 0; i < count; ++i) tree.find_within(&places[i * width], radius, found);
    std::sort(found.begin() + start, found.end());
    found.erase(std::unique(found.begin() + start, found.end()), found.end());
  }
  for (auto entry = found.begin() + start; entry != found.end(); ++entry) {
    *entry = own.sites[*entry];
  }
}

std::span<const SiteNumbers> SiteIndex::measure(const TaperSpace& points, std::size_t first,
                                                std::size_t count, std::size_t end) const {
  thread_local std::vector<std::uint32_t> candidates;
  thread_local std::vector<WeightPattern> lanes;
  thread_local std::vector<SiteNumbers> found;
  candidates.clear();
  for (std::size_t group = 0; group < groups_.size(); ++group) {
    find_near(group, points, first, count, candidates);
  }
  if (end != SIZE_MAX) std::erase_if(candidates, [&](std::uint32_t site) { return site >= end; });
  lanes.resize(sites_.periods.n_elem);
  for (std::size_t axis = 0; axis < lanes.size(); ++axis) {
    for (std::size_t i = 0; i < block_size; ++i) {
      lanes[axis][i] = points.coordinates.at(axis, first + std::min(i, count - 1));
    }
  }
  if (found.size() < candidates.size()) found.resize(candidates.size());
  return {found.data(), measure_sites(for_kernel(), lanes, count, candidates, found.data())};
}

std::span<const SiteNumbers> SiteIndex::weigh(std::span<const SiteNumbers> squares,
                                              const WeightPattern& heights,
                                              const WeightPattern& factors) const {
  thread_local std::vector<SiteNumbers> found;
  if (found.size() < squares.size()) found.resize(squares.size());
  return {found.data(), weigh_sites(for_kernel(), squares, heights, factors, found.data())};
}

std::span<const SiteNumbers> SiteIndex::reaching(const TaperSpace& points, std::size_t first,
                                                 std::size_t count, std::size_t end) const {
  WeightPattern heights;
  heights.fill(arma::datum::nan);
  WeightPattern factors{};
  std::fill_n(factors.begin(), count, 1.0);
  return weigh(measure(points, first, count, end), heights, factors);
}

}  // namespace dasim
