#include "numerics/box_search.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

BoxSearch::BoxSearch(std::vector<Axis> axes, std::size_t grid, std::size_t refinements)
    : axes_(std::move(axes)),
      grid_(static_cast<long>(grid)),
      refinements_(refinements),
      span_(grid_ > 1 ? (grid_ - 1) << refinements : std::max(2L, (2L << refinements) - 2)) {}

std::size_t BoxSearch::rounds() const {
  return 1 + (grid_ > 1 ? refinements_ : refinements_ * axes_.size());
}

std::size_t BoxSearch::most_points() const {
  const double neighbours = grid_ > 1 ? std::pow(3, axes_.size()) - 1 : 2;
  return static_cast<std::size_t>(std::pow(grid_, axes_.size()) +
                                  (static_cast<double>(rounds() - 1) * neighbours));
}

std::vector<BoxSearch::Point> BoxSearch::next_batch(std::size_t best) {
  if (round_ == rounds()) return {};
  std::vector<Point> batch;
  for (const Steps& steps : grid_ > 1 ? all_round(best) : along_one_axis(best)) {
    if (!seen_.insert(point_at(steps)).second) continue;
    proposed_.push_back(steps);
    batch.push_back(point_at(steps));
  }
  ++round_;
  return batch;
}

std::vector<BoxSearch::Steps> BoxSearch::all_round(std::size_t best) const {
  const long step = 1L << (refinements_ - round_);
  Steps corner(axes_.size(), 0);
  if (round_ == 0) return lattice(corner, step, grid_);
  std::ranges::transform(proposed_.at(best), corner.begin(), [&](long at) { return at - step; });
  return lattice(corner, step, 3);
}

// The steps along an axis add up to half its span, so the bounds can just be reached.
std::vector<BoxSearch::Steps> BoxSearch::along_one_axis(std::size_t best) const {
  if (round_ == 0) return {Steps(axes_.size(), span_ / 2)};
  const std::size_t axis = (round_ - 1) % axes_.size();
  const long step = 1L << (refinements_ - 1 - ((round_ - 1) / axes_.size()));
  std::vector<Steps> pair(2, proposed_.at(best));
  pair[0][axis] -= step;
  pair[1][axis] += step;
  return pair;
}

// A range of a factor of 4 or more is divided geometrically. Values are rounded to a fraction of
// the finest step, so that they read well.
BoxSearch::Point BoxSearch::point_at(const Steps& steps) const {
  Point point;
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    const Axis& axis = axes_[i];
    const bool geometric = axis.low > 0 && axis.high >= 4 * axis.low;
    const auto value_at = [&](long step) {
      const double share = static_cast<double>(step) / static_cast<double>(span_);
      return geometric ? axis.low * std::pow(axis.high / axis.low, share)
                       : std::lerp(axis.low, axis.high, share);
    };
    const double value = value_at(steps[i]);
    const double scale =
        axis.whole ? 1 : std::pow(10, std::ceil(-std::log10((value_at(steps[i] + 1) - value) / 3)));
    const bool inside = steps[i] > 0 && steps[i] < span_;
    const double bound = steps[i] == 0 ? axis.low : axis.high;
    point.push_back(inside ? std::clamp(std::round(value * scale) / scale, axis.low, axis.high)
                           : bound);
  }
  return point;
}

std::vector<BoxSearch::Steps> BoxSearch::lattice(const Steps& corner, long step, long count) const {
  std::vector<Steps> points(1);
  for (const long first : corner) {
    std::vector<Steps> longer;
    for (const Steps& point : points) {
      for (long at = first; at < first + (count * step); at += step) {
        if (at >= 0 && at <= span_) longer.emplace_back(point).push_back(at);
      }
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace dasim
