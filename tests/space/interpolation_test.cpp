#include "numerics/angles.hpp"
#include "space/layout.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

using Map = std::function<std::array<double, 2>(double s, double t)>;

double smooth(double longitude, double latitude) {
  const double ring = std::cos(degree * latitude);
  return std::sin((2 * ring * std::cos(degree * longitude)) + std::sin(degree * latitude)) +
         (ring * std::sin(degree * longitude));
}

// The image of a square of n by n points.
Grid mapped_grid(const Map& map, std::size_t n) {
  Grid grid{.name = "f", .shape = {n, n}, .on_sphere = true};
  arma::mat places(n * n, 2);
  for (std::size_t k = 0; k < n * n; ++k) {
    const auto [x, y] = map(
        static_cast<double>(k % n) / static_cast<double>(n - 1),
        std::floor(static_cast<double>(k) / static_cast<double>(n)) / static_cast<double>(n - 1));
    places.row(k) = {std::remainder(x, 360), y};
  }
  grid.axes = {Grid::Axis{{0, 1}, places.col(0)}, Grid::Axis{{0, 1}, places.col(1)}};
  return grid;
}

Grid as_points(Grid grid, bool with_mesh) {
  const arma::uword n = grid.shape[0];
  grid.shape = {n * n};
  for (auto& axis : grid.axes) {
    if (axis) axis->dimensions = {0};
  }
  for (arma::uword k = 0; with_mesh && k < n * (n - 1); ++k) {
    if (k % n != n - 1) {
      grid.triangles = arma::join_rows(grid.triangles,
                                       arma::umat{{k, k + 1}, {k + 1, k + n + 1}, {k + n, k + n}});
    }
  }
  return grid;
}

Grid regular_globe(std::size_t n) {
  const arma::vec middles =
      (arma::regspace(0, static_cast<double>(n) - 1) + 0.5) / static_cast<double>(n);
  return {.name = "f",
          .shape = {n, n},
          .axes = {Grid::Axis{{1}, 360 * middles}, Grid::Axis{{0}, 90 - (180 * middles)}},
          .on_sphere = true};
}

// The root mean square error at places within the square. Infinite if one of them is off the grid.
double error_on(const Grid& grid, const Map& map) {
  const Layout layout({grid}, {0, 1});
  const arma::mat square = arma::normcdf(normal(2, 400, 7));
  double sum = 0;
  for (arma::uword k = 0; k < square.n_cols; ++k) {
    const auto [x, y] = map(0.02 + (0.96 * square(0, k)), 0.02 + (0.96 * square(1, k)));
    const Spot spot = layout.at_place(0, x, y, {});
    double miss = spot.corners.empty() ? arma::datum::inf : -smooth(x, y);
    for (const auto& [column, weight] : spot.corners) {
      miss += weight * smooth(grid.coordinate(0, column), grid.coordinate(1, column));
    }
    sum += miss * miss;
  }
  return std::sqrt(sum / 400);
}

std::array<double, 2> bent_across_date_line(double s, double t) {
  return {150 + (60 * s) + (15 * t * t), -20 + (50 * t) + (8 * std::sin(3 * s))};
}

std::array<double, 2> over_the_pole(double s, double t) {
  return {std::atan2(t - 0.43, s - 0.52) / degree, 90 - (50 * std::hypot(t - 0.43, s - 0.52))};
}

TEST_CASE("On any grid, the error of interpolation falls with the square of the spacing") {
  const Map map = GENERATE(Map(bent_across_date_line), Map(over_the_pole));
  const std::string kind = GENERATE("curvilinear", "scattered", "mesh");
  const auto error_with = [&](std::size_t n) {
    const Grid grid = mapped_grid(map, n);
    return error_on(kind == "curvilinear" ? grid : as_points(grid, kind == "mesh"), map);
  };
  INFO(kind);
  CHECK_THAT(error_with(17) / error_with(65), WithinRel(16.0, 0.25));
  CHECK(error_with(65) < 3e-4);
}

TEST_CASE("So it does across the polar cap, and across the seam of a curvilinear globe") {
  const auto cap = [](double cells) {
    return [=](double s, double t) { return std::array{360 * s, -90 + (t * 90 / cells)}; };
  };
  CHECK(error_on(regular_globe(20), cap(20)) / error_on(regular_globe(80), cap(80)) > 12);
  const auto ring = [](std::size_t n) {
    return mapped_grid(
        [=](double s, double t) {
          return std::array{(360 * s * (1 - (1 / static_cast<double>(n)))) + (10 * t),
                            (80 * t) - 40};
        },
        n);
  };
  const auto seam = [](double n) {
    return [=](double s, double t) { return std::array{(10 * t) - (360 * s / n), (80 * t) - 40}; };
  };
  CHECK(error_on(ring(20), seam(20)) / error_on(ring(80), seam(80)) > 12);
}

TEST_CASE("Places beyond a grid, or in a hole of a mesh or of scattered points, are off it") {
  const Grid grid = mapped_grid(bent_across_date_line, 33);
  Grid mesh = as_points(grid, true);
  mesh.triangles.shed_cols(0, 1);
  Grid holed = as_points(grid, false);
  std::optional<Grid::Axis>& east = holed.axes[0];
  for (std::size_t k = 0; k < holed.size(); ++k) {
    if (k % 33 > 8 && k % 33 < 24 && k / 33 > 8 && k / 33 < 24 && east) {
      east->values[k] = arma::datum::nan;
    }
  }
  const auto is_on = [](const Grid& one, double s, double t) {
    const auto [x, y] = bent_across_date_line(s, t);
    return !Layout({one}, {0, 1}).at_place(0, x, y, {}).corners.empty();
  };
  for (const Grid& one : {grid, mesh, holed}) {
    CHECK(is_on(one, 0.9, 0.2));
    CHECK(is_on(one, 1, 1));
    CHECK_FALSE(is_on(one, 1.02, 0.5));
    CHECK_FALSE(is_on(one, 3.5, 0.1));
  }
  CHECK_FALSE(is_on(mesh, 0.01, 0.01));
  CHECK_FALSE(is_on(holed, 0.5, 0.5));
}

}  // namespace
}  // namespace dasim::test
