#include "dasim/grid.hpp"

#include <functional>
#include <numeric>

namespace dasim {

Grid Grid::line(std::string name, std::size_t size) {
  Grid grid{.name = std::move(name), .shape = {size}};
  grid.axes[0] = Axis{{0}, arma::regspace(0, static_cast<double>(size) - 1), "", false};
  return grid;
}

std::size_t Grid::size() const {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
}

double Grid::coordinate(std::size_t axis, std::size_t point) const {
  const std::optional<Axis>& along = axes.at(axis);
  if (!along) return arma::datum::nan;
  std::size_t at = 0;
  for (const std::size_t dimension : along->dimensions) {
    std::size_t stride = 1;
    for (std::size_t later = dimension + 1; later < shape.size(); ++later) stride *= shape[later];
    at = (at * shape[dimension]) + (point / stride % shape[dimension]);
  }
  return along->values(at);
}

}  // namespace dasim
