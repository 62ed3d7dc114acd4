#include "io/netcdf/geography.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "core/no_value.hpp"
#include "dasim/error.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/netcdf/packing.hpp"
#include "numerics/angles.hpp"

namespace dasim {
namespace {

// A face with more than three nodes becomes a fan of triangles.
arma::umat triangles_of(const NetcdfFile& file, const NetcdfFile::Variable& faces, bool transposed,
                        std::size_t nodes) {
  if (faces.dimensions.size() != 2 || !faces.is_numeric()) return {};
  arma::mat corners =
      arma::reshape(read_values(file, faces), faces.dimensions[1].size, faces.dimensions[0].size);
  if (transposed) arma::inplace_trans(corners);
  if (const arma::vec first = file.numbers(faces, "start_index"); !first.is_empty()) {
    corners -= first(0);
  }
  std::vector<arma::uword> all;
  for (arma::uword face = 0; face < corners.n_cols; ++face) {
    for (arma::uword k = 2; k < corners.n_rows && !std::isnan(corners(k, face)); ++k) {
      for (const double node : {corners(0, face), corners(k - 1, face), corners(k, face)}) {
        if (std::isnan(node) || node < 0 || node >= static_cast<double>(nodes)) {
          throw InputError(
              Origin{file.source()},
              fmt::format("face {} of '{}' names no node of its mesh; check 'start_index'", face,
                          faces.name));
        }
        all.push_back(static_cast<arma::uword>(node));
      }
    }
  }
  return {all.data(), 3, all.size() / 3};
}

}  // namespace

Mesh mesh_of(const NetcdfFile& file, const NetcdfFile::Variable& variable) {
  const auto named = listed_in(file, variable, "mesh");
  if (named.empty()) return {};
  const std::string location = file.text(variable, "location");
  Mesh mesh{listed_in(file, *named[0], (location + "_coordinates").c_str())};
  const auto faces = listed_in(file, *named[0], "face_node_connectivity");
  if (location == "node" && !faces.empty() && !faces[0]->dimensions.empty() &&
      !mesh.coordinates.empty()) {
    const bool transposed =
        faces[0]->dimensions.back().name == file.text(*named[0], "face_dimension");
    mesh.triangles = triangles_of(file, *faces[0], transposed, mesh.coordinates[0]->size());
  }
  return mesh;
}

// CF, appendix F.
void undo_rotated_pole(const NetcdfFile& file, const NetcdfFile::Variable& variable, Grid& grid) {
  const auto mappings = listed_in(file, variable, "grid_mapping");
  auto& x = grid.axes[0];
  auto& y = grid.axes[1];
  if (mappings.empty() ||
      file.text(*mappings[0], "grid_mapping_name") != "rotated_latitude_longitude" || !x || !y ||
      !x->given || !y->given || x->dimensions.size() != 1 || y->dimensions.size() != 1 ||
      x->dimensions == y->dimensions) {
    return;
  }

  const auto angle = [&](const char* name, double fallback) {
    const arma::vec numbers = file.numbers(*mappings[0], name);
    return degree * (numbers.is_empty() ? fallback : numbers(0));
  };
  const double pole_longitude = angle("grid_north_pole_longitude", no_value);
  const double pole_latitude = angle("grid_north_pole_latitude", no_value);
  if (std::isnan(pole_longitude + pole_latitude)) return;
  const arma::vec along = (degree * x->values) - angle("north_pole_grid_longitude", 0);
  const arma::vec across = degree * y->values;
  // The unit vectors in the rotated frame, turned about its second axis.
  const arma::mat first = arma::cos(along) * arma::cos(across).t();
  const arma::mat second = arma::sin(along) * arma::cos(across).t();
  const arma::mat third = arma::ones(along.n_elem) * arma::sin(across).t();
  const arma::mat forward = (std::sin(pole_latitude) * first) - (std::cos(pole_latitude) * third);
  const arma::mat up = (std::cos(pole_latitude) * first) + (std::sin(pole_latitude) * third);
  const std::vector<std::size_t> dimensions = {y->dimensions[0], x->dimensions[0]};
  const double rounding = x->rounding;
  x = Grid::Axis{
      .dimensions = dimensions,
      .values = arma::vectorise(arma::atan2(second, forward) + pole_longitude + std::numbers::pi) /
                degree,
      .rounding = rounding};
  y = Grid::Axis{.dimensions = dimensions,
                 .values = arma::vectorise(arma::asin(arma::clamp(up, -1, 1))) / degree,
                 .rounding = rounding};
  grid.on_sphere = true;
}

void forget_stand_ins(Grid& grid) {
  auto& x = grid.axes[0];
  auto& y = grid.axes[1];
  if (!x || !y || x->dimensions.size() != 2 || x->dimensions != y->dimensions) return;
  for (const double stand_in : {0.0, -1.0}) {
    const arma::uvec points = arma::find(x->values == stand_in && y->values == stand_in);
    if (points.n_elem <= 3) continue;  // A true point may be there, and again in a halo.
    x->values(points).fill(no_value);
    y->values(points).fill(no_value);
  }
}

}  // namespace dasim
