#include "numerics/box_search.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

BoxSearch::BoxSearch(std::vector<Axis> axes, std::size_t grid, std::size_t refinements,
                     std::size_t extensions)
    : axes_(std::move(axes)),
      grid_(static_cast<long>(grid)),
      refinements_(refinements),
      extensions_left_(extensions),
      span_(grid_ > 1 ? (grid_ - 1) << refinements : std::max(2L, (2L << refinements) - 2)),
      lowest_(axes_.size(), 0),
      highest_(axes_.size(), span_) {}

long BoxSearch::coarse_step() const {
  return grid_ > 1 ? 1L << refinements_ : std::max(1L, (1L << refinements_) / 2);
}

std::size_t BoxSearch::rounds() const {
  return 1 + (grid_ > 1 ? refinements_ : refinements_ * axes_.size());
}

std::size_t BoxSearch::most_points() const {
  const double neighbours = grid_ > 1 ? std::pow(3, axes_.size()) - 1 : 2;
  return static_cast<std::size_t>(std::pow(grid_, axes_.size()) +
                                  (static_cast<double>(rounds() - 1) * neighbours)) +
         (extensions_left_ * axes_.size());
}

std::vector<BoxSearch::Point> BoxSearch::next_batch(std::size_t best) {
  if (round_ > 0 && extensions_left_ > 0) {
    if (std::vector<Point> batch = propose(outwards(best)); !batch.empty()) {
      --extensions_left_;
      stepping_out_ = true;
      return batch;
    }
  }
  stepping_out_ = false;
  done_ = round_ == rounds();
  if (done_) return {};
  const std::vector<Steps> candidates = grid_ > 1 ? all_round(best) : along_one_axis(best);
  ++round_;
  return propose(candidates);
}

double BoxSearch::distance(std::size_t a, std::size_t b) const {
  long steps = 0;
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    steps = std::max(steps, std::abs(proposed_.at(a)[i] - proposed_.at(b)[i]));
  }
  return static_cast<double>(steps) / static_cast<double>(coarse_step());
}

bool BoxSearch::is_outermost(std::size_t point, std::size_t axis) const {
  const long at = proposed_.at(point)[axis];
  const double value = value_at(axis, at);
  const Range& allowed = axes_[axis].allowed;
  return (at == lowest_[axis] && value > allowed.low) ||
         (at == highest_[axis] && value < allowed.high);
}

std::vector<BoxSearch::Point> BoxSearch::propose(const std::vector<Steps>& candidates) {
  std::vector<Point> batch;
  for (const Steps& steps : candidates) {
    Point point(axes_.size());
    for (std::size_t i = 0; i < point.size(); ++i) point[i] = value_at(i, steps[i]);
    if (!seen_.insert(point).second) continue;
    for (std::size_t i = 0; i < point.size(); ++i) {
      lowest_[i] = std::min(lowest_[i], steps[i]);
      highest_[i] = std::max(highest_[i], steps[i]);
    }
    proposed_.push_back(steps);
    batch.push_back(std::move(point));
  }
  return batch;
}

std::vector<BoxSearch::Steps> BoxSearch::outwards(std::size_t best) const {
  std::vector<Steps> candidates;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const long at = proposed_.at(best)[axis];
    // Only one axis's step can win a round, so the others try theirs again from the winner.
    const bool is_out = stepping_out_ && (at <= 0 || at >= span_);
    if (!is_out && !is_outermost(best, axis)) continue;
    candidates.emplace_back(proposed_.at(best))[axis] += at <= 0 ? -coarse_step() : coarse_step();
  }
  return candidates;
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
// So is the way down from any range towards a 0 that the key excludes.
double BoxSearch::value_at(std::size_t axis, long step) const {
  const auto& [low, high, whole, allowed] = axes_[axis];
  if (step == 0) return low;
  if (step == span_) return high;
  const bool geometric =
      low > 0 && (high >= 4 * low || (step < 0 && allowed.excludes_low && allowed.low == 0));
  const auto exact = [&, first = low, last = high](long at) {
    const double share = static_cast<double>(at) / static_cast<double>(span_);
    return geometric ? first * std::pow(last / first, share) : std::lerp(first, last, share);
  };
  const double scale =
      whole ? 1 : std::pow(10, std::ceil(-std::log10((exact(step + 1) - exact(step)) / 3)));
  const double value = std::round(exact(step) * scale) / scale;
  const bool inside = step > 0 && step < span_;
  return inside ? std::clamp(value, low, high) : std::clamp(value, allowed.low, allowed.high);
}

std::vector<BoxSearch::Steps> BoxSearch::lattice(const Steps& corner, long step, long count) const {
  std::vector<Steps> points(1);
  for (std::size_t axis = 0; axis < corner.size(); ++axis) {
    const long first = corner[axis];
    std::vector<Steps> longer;
    for (const Steps& point : points) {
      for (long at = first; at < first + (count * step); at += step) {
        if (at >= lowest_[axis] && at <= highest_[axis]) longer.emplace_back(point).push_back(at);
      }
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace dasim
