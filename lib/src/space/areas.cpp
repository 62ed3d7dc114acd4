#include "space/areas.hpp"

#include <algorithm>

#include "numerics/angles.hpp"
#include "space/model_grids.hpp"

namespace dasim {
namespace {

// Each cell reaches half-way to its neighbours, and as far beyond the ends.
arma::vec cell_edges(const arma::vec& centres) {
  const arma::uword n = centres.n_elem;
  if (n == 1) return {centres(0) - 1, centres(0) + 1};
  return arma::join_cols(arma::vec{(1.5 * centres(0)) - (0.5 * centres(1))},
                         (centres.head(n - 1) + centres.tail(n - 1)) / 2,
                         arma::vec{(1.5 * centres(n - 1)) - (0.5 * centres(n - 2))});
}

arma::vec area_weights(const Grid& grid) {
  const auto& lon = grid.axes[0];
  const auto& lat = grid.axes[1];
  if (!lon || !lat || lon->dimensions == lat->dimensions) return {};
  arma::vec widths = arma::diff(lon->values);
  widths -= 360 * arma::round(widths / 360);  // Across the seam.
  widths = arma::abs(arma::diff(cell_edges(arma::cumsum(arma::join_cols(arma::vec{0.0}, widths)))));
  const arma::vec heights =
      arma::abs(arma::diff(arma::sin(degree * arma::clamp(cell_edges(lat->values), -90, 90))));
  Grid sizes = grid;
  sizes.axes = {Grid::Axis{lon->dimensions, widths}, Grid::Axis{lat->dimensions, heights}};
  arma::vec areas(grid.size());
  for (arma::uword i = 0; i < areas.n_elem; ++i) {
    areas[i] = sizes.coordinate(0, i) * sizes.coordinate(1, i);
  }
  return areas / arma::mean(areas);
}

}  // namespace

std::vector<WeightedField> weighted_fields(const Model& model) {
  const Geometry* geometry = model.geometry();
  const bool on_sphere = geometry != nullptr && geometry->sphere_radius > 0;
  std::vector<WeightedField> fields;
  for (const Field& field : model.fields()) {
    fields.push_back(
        {field, on_sphere ? area_weights(grid_of_field(field, geometry)) : arma::vec()});
  }
  return fields;
}

}  // namespace dasim
