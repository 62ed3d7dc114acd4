#include "space/flat_cells.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

double cross(FlatPoint a, FlatPoint b) { return (a.real() * b.imag()) - (a.imag() * b.real()); }

}  // namespace

// Newton's method, from the middle of the cell.
std::optional<std::array<double, 4>> quadrilateral_weights(const std::array<FlatPoint, 4>& corners,
                                                           double slack) {
  const FlatPoint along = corners[1] - corners[0];
  const FlatPoint across = corners[2] - corners[0];
  const FlatPoint twist = corners[3] - corners[2] - along;
  const auto place = [&](double s, double t) {
    return corners[0] + (s * along) + (t * across) + (s * t * twist);
  };
  double s = 0.5;
  double t = 0.5;
  for (int step = 0; step < 8; ++step) {
    const FlatPoint miss = place(s, t);
    const FlatPoint by_s = along + (t * twist);
    const FlatPoint by_t = across + (s * twist);
    s -= cross(miss, by_t) / cross(by_s, by_t);
    t -= cross(by_s, miss) / cross(by_s, by_t);
  }
  s = std::clamp(s, 0.0, 1.0);
  t = std::clamp(t, 0.0, 1.0);
  if (std::isnan(s + t) || std::abs(place(s, t)) > slack + (1e-9 * std::abs(along + across))) {
    return std::nullopt;
  }
  return std::array{(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t};
}

std::optional<std::array<double, 3>> triangle_weights(const std::array<FlatPoint, 3>& corners,
                                                      double slack) {
  const auto [a, b, c] = corners;
  std::array weights = {cross(b, c), cross(c, a), cross(a, b)};
  const double area = weights[0] + weights[1] + weights[2];
  const double size = std::norm(b - a) + std::norm(c - a);
  if (std::isnan(area) || std::abs(area) <= 1e-9 * size) return std::nullopt;
  for (double& weight : weights) weight = std::max(weight / area, 0.0);
  const double sum = weights[0] + weights[1] + weights[2];
  for (double& weight : weights) weight /= sum;
  const double miss = std::norm((weights[0] * a) + (weights[1] * b) + (weights[2] * c));
  return miss <= (slack * slack) + (1e-18 * size) ? std::optional(weights) : std::nullopt;
}

std::optional<std::array<double, 2>> segment_weights(const std::array<FlatPoint, 2>& ends,
                                                     double slack) {
  const FlatPoint along = ends[1] - ends[0];
  const double share = std::clamp(-(ends[0] / along).real(), 0.0, 1.0);
  if (std::isnan(share) || std::abs(ends[0] + (share * along)) > slack + (1e-9 * std::abs(along))) {
    return std::nullopt;
  }
  return std::array{1 - share, share};
}

// Of all triangles round a place, Delaunay's has the least weighted square distance (Rajan 1994).
// From any one of them, exchanging single corners leads there.
std::optional<FlatTriangle> delaunay_triangle(std::span<const FlatPoint> points, double slack) {
  std::optional<FlatTriangle> best;
  double least = HUGE_VAL;
  const auto improves = [&](const std::array<std::size_t, 3>& chosen) {
    const auto weights =
        triangle_weights({points[chosen[0]], points[chosen[1]], points[chosen[2]]}, slack);
    double cost = 0;
    for (std::size_t i = 0; weights && i < 3; ++i) {
      cost += weights->at(i) * std::norm(points[chosen.at(i)]);
    }
    if (!weights || cost >= least * (1 - 1e-12)) return false;
    best = {chosen, *weights};
    least = cost;
    return true;
  };
  // A place within the points' hull lies in a triangle that has any given one of them as a corner.
  for (std::size_t k = 2; k < points.size() && !best; ++k) {
    for (std::size_t j = 1; j < k && !best; ++j) improves({0, j, k});
  }
  for (bool changed = best.has_value(); changed;) {
    changed = false;
    for (std::size_t k = 0; k < 3 * points.size() && best; ++k) {
      std::array<std::size_t, 3> chosen = best->points;
      chosen.at(k % 3) = k / 3;
      changed = improves(chosen) || changed;
    }
  }
  return best;
}

}  // namespace dasim
