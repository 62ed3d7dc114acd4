#include "offline/store/ensemble_store.hpp"

namespace dasim {

double EnsembleStore::own_bytes() const {
  double numbers = 0;
  for (const Grid& grid : grids) {
    for (const auto& axis : grid.axes) {
      numbers += axis ? static_cast<double>(axis->values.n_elem) : 0;
    }
    numbers += static_cast<double>(grid.triangles.n_elem);
  }
  return sizeof(double) * numbers;
}

arma::mat EnsembleStore::read_heights(std::size_t field, const Slab& slab) const {
  const arma::uvec points = points_of(slab, Columns(grids[field]));
  arma::vec values(points.n_elem);
  for (arma::uword i = 0; i < points.n_elem; ++i) values[i] = grids[field].coordinate(2, points[i]);
  return values;
}

void EnsembleStore::add_field(Grid grid, std::string standard_name) {
  const auto& vertical = grid.axes[2];
  std::optional<Grid::Axis>& own = heights.emplace_back();
  if (vertical && vertical->values.n_elem != Columns(grid).levels) {
    own = Grid::Axis{
        .units = vertical->units, .kind = vertical->kind, .rounding = vertical->rounding};
  }
  grids.push_back(std::move(grid));
  standard_names.push_back(std::move(standard_name));
}

arma::uvec points_of(const Slab& slab, const Columns& columns) {
  arma::uvec points(slab.size(), arma::fill::none);
  for (std::size_t level = 0; level < slab.levels; ++level) {
    for (std::size_t k = 0; k < slab.columns; ++k) {
      points[(level * slab.columns) + k] =
          columns.point(slab.first_column + k, slab.first_level + level);
    }
  }
  return points;
}

}  // namespace dasim
