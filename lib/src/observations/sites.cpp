#include "observations/sites.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dasim/error.hpp"

namespace dasim {

Site SiteFinder::at_index(double index) const {
  if (index < 0 || index >= static_cast<double>(state_size_) || index != std::floor(index)) {
    throw InputError(fmt::format("holds {}, but indices are whole numbers from 0 to {}", index,
                                 state_size_ - 1));
  }
  const auto variable = static_cast<arma::uword>(index);
  return {variable, variable, 0};
}

Site SiteFinder::at_position(double position) const {
  if (geometry_ == nullptr || geometry_->coordinates.n_rows != 1) {
    throw InputError("needs a model whose variables lie on a line or ring; use indices instead");
  }
  const arma::mat& grid = geometry_->coordinates;
  if (!ascending_) throw InputError("needs a model whose coordinates ascend; use indices instead");
  const double period = geometry_->periods(0);
  const double first = grid(0);
  const double last = grid(grid.n_elem - 1);
  if (period > 0) {
    position = std::max(first, position - (period * std::floor((position - first) / period)));
  } else if (position < first || position > last) {
    throw InputError(
        fmt::format("holds {}, outside the variables, which lie from {} to {}; on a "
                    "ring, set the period",
                    position, first, last));
  }
  const auto left =
      static_cast<arma::uword>(std::ranges::upper_bound(grid, position) - grid.begin()) - 1;
  if (position == grid(left)) return {left, left, 0};
  const arma::uword right = (left + 1) % grid.n_elem;
  const double next = right == 0 ? first + period : grid(right);
  return {left, right, (position - grid(left)) / (next - grid(left))};
}

arma::mat SiteFinder::positions(const std::vector<Site>& sites) const {
  if (geometry_ == nullptr) return {};
  const arma::mat& grid = geometry_->coordinates;
  arma::mat positions(grid.n_rows, sites.size());
  for (std::size_t k = 0; k < sites.size(); ++k) {
    const Site& site = sites[k];
    for (arma::uword axis = 0; axis < grid.n_rows; ++axis) {
      const double left = grid(axis, site.left);
      const double gap = grid(axis, site.right) - left;
      const bool wraps = site.right <= site.left;
      positions(axis, k) = left + (site.fraction * (wraps ? gap + geometry_->periods(axis) : gap));
    }
  }
  return positions;
}

}  // namespace dasim
