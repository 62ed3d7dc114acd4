#include "offline/snapshot.hpp"

#include <algorithm>
#include <cmath>

#include "space/columns.hpp"
#include "space/point_tree.hpp"

namespace dasim {

namespace {

constexpr std::size_t most_mapped_fields = 6;
constexpr std::size_t most_sites = 3000;

double east_of(double west, double longitude) {
  return longitude - (360 * std::floor((longitude - west) / 360));
}

std::size_t most_changed_level(const Columns& columns, const arma::vec& increments) {
  arma::vec squares(columns.levels);
  for (std::size_t point = 0; point < increments.n_elem; ++point) {
    squares[columns.level_of(point)] +=
        std::isnan(increments[point]) ? 0 : increments[point] * increments[point];
  }
  return squares.index_max();
}

// Longitudes are cut where they leave the grid in one piece.
arma::mat column_places(const Grid& grid, const Columns& columns) {
  arma::mat places(2, columns.count);
  for (std::size_t k = 0; k < places.n_elem; ++k) {
    places[k] = grid.coordinate(k % 2, columns.point(k / 2, 0));
  }
  for (const double west : {0.0, -180.0}) {
    arma::rowvec turned = places.row(0);
    turned.transform([&](double longitude) { return east_of(west, longitude); });
    if (grid.on_sphere && arma::range(turned) < 0.9 * arma::range(places.row(0))) {
      places.row(0) = turned;
    }
  }
  return places;
}

// An even raster, whose cells show the nearest column. Those far from any show none.
void for_each_cell(const Grid& grid, arma::mat places,
                   const std::function<void(double, double, std::optional<std::size_t>)>& visit) {
  const auto& [x, y, z] = grid.axes;
  if (!x || !y || y->values.n_elem == 1) {
    places.replace(arma::datum::nan, 0);
    const arma::uvec order = arma::sort_index(places.row(0));
    for (std::size_t k = 0; k < order.n_elem; k += 1 + (order.n_elem / 1000)) {
      visit(places(0, order[k]), no_value, order[k]);
    }
    return;
  }
  const arma::uvec known = arma::find_finite(arma::sum(places, 0));
  places = places.cols(known).eval();
  const bool rectangle = x->dimensions != y->dimensions;
  const auto side = static_cast<arma::uword>(1.5 * std::sqrt(places.n_cols));
  const arma::uvec cells = {std::clamp<arma::uword>(rectangle ? x->values.n_elem : side, 2, 144),
                            std::clamp<arma::uword>(rectangle ? y->values.n_elem : side, 2, 90)};
  const arma::vec first = arma::min(places, 1);
  const arma::vec step = arma::clamp(arma::range(places, 1) / (cells - 1), 1e-300, HUGE_VAL);
  const PointTree tree((places.each_col() - first).eval().each_col() / step);
  for (std::size_t k = 0; k < arma::prod(cells); ++k) {
    const std::size_t row = k / cells[0];
    const arma::vec cell = {static_cast<double>(k % cells[0]), static_cast<double>(row)};
    const PointTree::Nearest near = tree.nearest(cell.memptr(), 1);
    const bool inside =
        rectangle ||
        near.squared_distances[0] <=
            tree.nearest(tree.points().colptr(near.indices[0]), 5).squared_distances.back();
    visit(first[0] + (cell[0] * step[0]), first[1] + (cell[1] * step[1]),
          inside ? std::optional<std::size_t>(known[near.indices[0]]) : std::nullopt);
  }
}

}  // namespace

Snapshot take_snapshot(const std::vector<Grid>& grids, const arma::mat& before,
                       const arma::mat& after, const std::vector<ObservationFit>& fits) {
  Snapshot snapshot;
  std::optional<double> west;
  for (std::size_t field = 0, first = 0; field < std::min(grids.size(), most_mapped_fields);
       first += grids[field++].size()) {
    const Grid& grid = grids[field];
    const Columns columns(grid);
    if (!grid.axes[0] || columns.count < 2) continue;
    const arma::span own(first, first + grid.size() - 1);
    const arma::vec increments = after(own, 0) - before(own, 0);
    const std::size_t level = most_changed_level(columns, increments);
    const arma::mat places = column_places(grid, columns);
    if (grid.on_sphere && !west) west = ((places.row(0).min() + places.row(0).max()) / 2) - 180;
    for_each_cell(grid, places, [&](double x, double y, std::optional<std::size_t> column) {
      const std::size_t point = columns.point(column.value_or(0), level);
      snapshot.cells.push_back({field, level, x, y, column ? increments[point] : no_value,
                                column ? std::sqrt(after(first + point, 1)) : no_value});
    });
  }
  // The steps of the golden ratio thin the observations without favouring any type.
  const double share = static_cast<double>(most_sites) / static_cast<double>(fits.size() + 1);
  for (std::size_t k = 0; k < fits.size(); ++k) {
    if (fits[k].role == FitRole::unusable ||
        std::fmod(0.6180339887 * static_cast<double>(k), 1) > share) {
      continue;
    }
    ObservationFit& site = snapshot.sites.emplace_back(fits[k]);
    if (west) site.place[0] = east_of(*west, site.place[0]);
  }
  return snapshot;
}

}  // namespace dasim
