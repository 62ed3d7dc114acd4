#include "models/held_suarez/scheme.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dasim {
namespace {

// The filter multiplies zonal wavenumber n by min(1, narrowing / sin(n d / 2)), so that no wave is
// faster than the shortest one of the first circle that is not filtered.
std::vector<double> removed_by_filter(int columns, double narrowing) {
  const double spacing = 2 * std::numbers::pi / columns;
  std::vector<double> weights;
  for (int distance = 0; distance < columns; ++distance) {
    double sum = 0;
    for (int n = 1; n < columns; ++n) {
      const double kept = std::min(1.0, narrowing / std::sin(n * spacing / 2));
      sum += (1 - kept) * std::cos((n * distance % columns) * spacing);
    }
    weights.push_back(sum / columns);
  }
  return weights;
}

}  // namespace

CirculationScheme::CirculationScheme(int cell_rows, int layer_count)
    : columns(2 * cell_rows),
      rows(cell_rows),
      levels(layer_count),
      spacing(std::numbers::pi / rows),
      dy(radius * spacing) {
  const int filtered = (rows + 3) / 6;  // Those within 30 degrees of a pole.
  const double reference = std::sin((filtered + 0.5) * spacing);
  for (int half_rows = 0; half_rows <= 2 * rows; ++half_rows) {
    const double latitude = (half_rows - rows) * spacing / 2;
    Circle& circle =
        circles_.emplace_back(Circle{latitude, std::sin(latitude), std::cos(latitude)});
    const int from_pole = std::min(half_rows, (2 * rows) - half_rows);
    if (from_pole == 0) continue;
    // The same as a^2 d (sin(lat + d/2) - sin(lat - d/2)).
    circle.area = 2 * radius * dy * circle.cosine * std::sin(spacing / 2);
    circle.dx = circle.area / dy;
    if (from_pole <= 2 * filtered) {
      circle.removed = removed_by_filter(columns, circle.cosine / reference);
    }
  }
  // Simmons and Burridge (1981): ln sigma is the mean of ln s over the layer.
  const auto integral = [](double s) { return s > 0 ? s * std::log(s) : 0; };
  for (int k = 0; k < levels; ++k) {
    const double top = static_cast<double>(k) / levels;
    const double bottom = static_cast<double>(k + 1) / levels;
    const double sigma = std::exp((levels * (integral(bottom) - integral(top))) - 1);
    layers_.push_back({bottom, sigma, k > 0 ? std::log(sigma / top) : 0, std::log(bottom / sigma)});
  }
}

std::vector<double> CirculationScheme::latitudes(bool of_corners) const {
  std::vector<double> degrees;
  for (int half_rows = of_corners ? 2 : 1; half_rows < 2 * rows; half_rows += 2) {
    degrees.push_back((half_rows - rows) * 90.0 / rows);
  }
  return degrees;
}

std::size_t CirculationScheme::size() const {
  return static_cast<std::size_t>(columns) *
         static_cast<std::size_t>(rows + (levels * ((3 * rows) - 2)));
}

}  // namespace dasim
