#include "observations/random_places.hpp"

#include <algorithm>
#include <cmath>

#include "core/no_value.hpp"
#include "numerics/angles.hpp"

namespace dasim {
namespace {

// The place at these shares of the extent of the axes.
Place place_within(const Grid& grid, const Place& shares) {
  Place place = {no_value, no_value, no_value};
  for (std::size_t k = 0; k < place.size(); ++k) {
    const auto& axis = grid.axes.at(k);
    if (!axis) continue;
    place.at(k) = axis->values.min() +
                  (shares.at(k) * (axis->period > 0 ? axis->period : arma::range(axis->values)));
  }
  if (grid.on_sphere) {
    // The whole globe is tried, since a grid may span the seam or a pole.
    place[0] = 360 * shares[0];
    place[1] = std::asin((2 * shares[1]) - 1) / degree;
  }
  return place;
}

}  // namespace

std::vector<Layout::Site> random_sites(const Layout& layout, const std::vector<std::size_t>& fields,
                                       std::size_t count, Random& random) {
  constexpr std::size_t most_misses = 10'000'000;
  std::vector<Layout::Site> sites(fields.size() * count);
  std::size_t found = 0;
  for (std::size_t misses = 0; found < count && misses < most_misses; ++misses) {
    const Place shares = {random.uniform(), random.uniform(), random.uniform()};
    Place place = place_within(layout.grids()[fields[0]], shares);
    bool inside = true;
    for (std::size_t k = 0; k < fields.size() && inside; ++k) {
      place[2] = place_within(layout.grids()[fields[k]], shares)[2];
      inside = (sites[(k * count) + found] = layout.site(fields[k], place)).stencil.has_value();
    }
    if (!inside) continue;
    ++found;
    misses = 0;
  }
  return found == count ? sites : std::vector<Layout::Site>{};
}

}  // namespace dasim
