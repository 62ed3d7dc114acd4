#include "space/levels.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

std::optional<Rung> at_level(std::span<const double> heights, double level) {
  if (level < 0 || level > static_cast<double>(heights.size()) - 1) return std::nullopt;
  const auto left = static_cast<std::size_t>(level);
  const double share = level - static_cast<double>(left);
  const std::size_t right = share > 0 ? left + 1 : left;
  return Rung{{left, right, share}, heights[left] + (share * (heights[right] - heights[left]))};
}

// The known heights of a column, and which end of it is at the surface.
struct Span {
  Span(std::span<const double> heights, Vertical kind) : last(heights.size() - 1) {
    while (first < last && std::isnan(heights[first])) ++first;
    while (first < last && std::isnan(heights[last])) --last;
    const double up = kind == Vertical::depth || kind == Vertical::pressure ? -1 : 1;
    submerged = kind != Vertical::pressure && up * (heights[first] + heights[last]) < 0;
    downwards = -up;
    const bool first_is_higher = up * heights[first] > up * heights[last];
    outer = first_is_higher == submerged ? first : last;
    inner = outer == first ? std::min(first + 1, last) : last - 1;
  }

  std::size_t first = 0;
  std::size_t last;
  bool submerged;
  double downwards;  // The sign of a step down.
  std::size_t outer;
  std::size_t inner;  // The level beside the outer one.
};

// Half a cell towards the surface. In the sea, all the way if the top level lies near it.
bool is_by_surface(std::span<const double> heights, const Span& span, const Grid::Axis& axis,
                   double value) {
  if (axis.kind == Vertical::unspecified || axis.kind == Vertical::parametric) return false;
  const double level = heights[span.outer];
  const double spacing = std::abs(heights[span.inner] - level);
  const double beyond = (span.submerged ? -span.downwards : span.downwards) * (value - level);
  constexpr double shallow = 10;  // For a single level, in metres as a rule.
  const bool near_sea_level =
      span.submerged && std::abs(level) <= (spacing > 0 ? 2 * spacing : shallow);
  if (beyond <= 0) return false;
  return near_sea_level ? beyond <= std::max(std::abs(level), spacing / 2) &&
                              (axis.kind == Vertical::height || value >= 0)
                        : beyond <= spacing / 2;
}

}  // namespace

std::optional<Rung> find_rung(std::span<const double> heights, const Grid::Axis& axis,
                              const Elevation& elevation) {
  if (elevation.kind == Elevation::Kind::level) return at_level(heights, elevation.value);
  if (elevation.kind == Elevation::Kind::none) return at_level(heights, 0);
  const Span span(heights, axis.kind);
  if (std::isnan(heights[span.first])) return std::nullopt;
  if (elevation.kind == Elevation::Kind::surface) {
    return at_level(heights, static_cast<double>(span.outer));
  }
  const bool turned = elevation.kind == Elevation::Kind::distance && span.submerged;
  const double value = turned ? span.downwards * std::abs(elevation.value) : elevation.value;
  if (is_by_surface(heights, span, axis, value)) return Rung{{span.outer, span.outer, 0}, value};

  const double sign = heights[span.first] <= heights[span.last] ? 1 : -1;
  const auto along = [&](double height) { return sign * (height - heights[span.first]); };
  const double extent = along(heights[span.last]);
  const double slack = std::max(
      {(extent > 0 ? axis.rounding : 5e-7) * std::abs(value), 1e-9 * extent, axis.half_width});
  if (along(value) < -slack || along(value) > extent + slack) return std::nullopt;
  const double offset = std::max(along(value), 0.0);
  const auto known = heights.subspan(span.first, span.last + 1 - span.first);
  const std::size_t left =
      span.first +
      static_cast<std::size_t>(std::ranges::upper_bound(known, offset, {}, along) - known.begin()) -
      1;
  if (left == span.last) return Rung{{left, left, 0}, value};
  const double share =
      (offset - along(heights[left])) / (along(heights[left + 1]) - along(heights[left]));
  if (std::isnan(share)) return std::nullopt;
  return Rung{{left, share > 0 ? left + 1 : left, share}, value};
}

}  // namespace dasim
