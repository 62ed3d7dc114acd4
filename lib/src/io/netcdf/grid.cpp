#include "io/netcdf/grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "dasim/error.hpp"
#include "io/netcdf/packing.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

enum class Role : std::uint8_t { x, y, z, longitude, latitude, time, unknown };

bool is_one_of(const std::string& word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, lowercase(word)) > 0;
}

Role role_by_name(const std::string& name) {
  if (is_one_of(name, {"lon", "longitude", "nav_lon"})) return Role::longitude;
  if (is_one_of(name, {"lat", "latitude", "nav_lat"})) return Role::latitude;
  if (is_one_of(name, {"z", "lev", "level", "plev", "height", "depth", "altitude", "pressure"})) {
    return Role::z;
  }
  if (is_one_of(name, {"time", "t"})) return Role::time;
  if (is_one_of(name, {"x"})) return Role::x;
  return is_one_of(name, {"y"}) ? Role::y : Role::unknown;
}

Role role_of(const NetcdfFile& file, const NetcdfFile::Variable& coordinate) {
  const std::string units = file.text(coordinate, "units");
  const std::string axis = file.text(coordinate, "axis");
  if (is_one_of(units, {"degrees_east", "degree_east", "degrees_e", "degree_e"})) {
    return Role::longitude;
  }
  if (is_one_of(units, {"degrees_north", "degree_north", "degrees_n", "degree_n"})) {
    return Role::latitude;
  }
  if (units.find(" since ") != std::string::npos) return Role::time;
  if (!file.text(coordinate, "positive").empty() || unit_factor(units, "Pa")) {
    return Role::z;
  }
  for (const std::string& name : {file.text(coordinate, "standard_name"), coordinate.name, axis}) {
    if (role_by_name(name) != Role::unknown) return role_by_name(name);
  }
  return Role::unknown;
}

class GridReader {
 public:
  GridReader(const NetcdfFile& file, const NetcdfFile::Variable& variable,
             const std::string& member_dimension)
      : file_(&file), variable_(&variable), grid_{.name = variable.name} {
    for (const NetcdfFile::Dimension& dimension : variable.dimensions) {
      if (dimension.name == member_dimension || dimension.size == 1) continue;
      names_.push_back(dimension.name);
      grid_.shape.push_back(dimension.size);
    }
  }

  // The variables in the attribute `coordinates` come first, so that longitudes and latitudes
  // prevail over a projection's axes.
  Grid read() && {
    const std::string listed = file_->text(*variable_, "coordinates");
    for (const std::string_view name : split_words(listed, " ,")) {
      offer(file_->find(std::string(name)));
    }
    for (const NetcdfFile::Dimension& dimension : variable_->dimensions) {
      offer(file_->find(dimension.name));
    }
    for (const bool named : {true, false}) {
      for (std::size_t d = names_.size(); d-- > 0;) cover(d, named);
    }
    if (angles_ == 1) {
      refuse("has a longitude or a latitude, but not both; rename it to treat it as a plain axis");
    }
    grid_.on_sphere = angles_ == 2;
    return std::move(grid_);
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(Origin{file_->source()}, fmt::format("'{}' {}", variable_->name, reason));
  }

  [[nodiscard]] std::optional<Grid::Axis> coordinate_from(
      const NetcdfFile::Variable* source) const {
    if (source == nullptr || !source->is_numeric()) return std::nullopt;
    Grid::Axis coordinate{.units = file_->text(*source, "units")};
    for (const NetcdfFile::Dimension& dimension : source->dimensions) {
      const auto known = std::ranges::find(names_, dimension.name);
      if (known != names_.end()) {
        coordinate.dimensions.push_back(static_cast<std::size_t>(known - names_.begin()));
      }
      if (known == names_.end() && dimension.size != 1) return std::nullopt;
    }
    const Packing packing(*file_, *source);
    coordinate.values = file_->read(*source);
    coordinate.values.transform([&](double stored) {
      return packing.is_gap(stored) ? arma::datum::nan : packing.unpack(stored);
    });
    if (coordinate.units.starts_with("radian")) coordinate.values *= 180 / arma::datum::pi;
    return coordinate;
  }

  void offer(const NetcdfFile::Variable* source) {
    std::optional<Grid::Axis> coordinate = coordinate_from(source);
    if (!coordinate) return;
    const Role role = role_of(*file_, *source);
    if (role == Role::time || role == Role::unknown) return;
    const std::size_t axis = static_cast<std::size_t>(role) % 3;
    if (grid_.axes.at(axis)) return;
    grid_.axes.at(axis) = std::move(coordinate);
    if (role == Role::longitude || role == Role::latitude) ++angles_;
  }

  // If a dimension has no axis yet, gives it the axis that its name suggests or the first free one.
  void cover(std::size_t dimension, bool by_name) {
    const auto depends = [&](const auto& axis) {
      return axis && std::ranges::count(axis->dimensions, dimension) > 0;
    };
    if (std::ranges::any_of(grid_.axes, depends)) return;
    const NetcdfFile::Variable* source = file_->find(names_[dimension]);
    const Role role =
        source != nullptr ? role_of(*file_, *source) : role_by_name(names_[dimension]);
    if (role == Role::time) {
      refuse(fmt::format("has {} times; keep only the one to analyze", grid_.shape[dimension]));
    }
    if (by_name && role == Role::unknown) return;
    auto* axis = by_name
                     ? &grid_.axes.at(static_cast<std::size_t>(role) % 3)
                     : std::ranges::find_if(grid_.axes, [](const auto& taken) { return !taken; });
    if (axis == grid_.axes.end()) {
      refuse(fmt::format(
          "has a fourth axis, '{}'; if that counts the members, say so with --member-dimension",
          names_[dimension]));
    }
    if (*axis) return;
    *axis = coordinate_from(source).value_or(
        Grid::Axis{{dimension},
                   arma::regspace(0, static_cast<double>(grid_.shape[dimension]) - 1),
                   "",
                   false});
  }

  const NetcdfFile* file_;
  const NetcdfFile::Variable* variable_;
  Grid grid_;
  std::vector<std::string> names_;
  int angles_ = 0;
};

}  // namespace

Grid read_grid(const NetcdfFile& file, const NetcdfFile::Variable& variable,
               const std::string& member_dimension) {
  return GridReader(file, variable, member_dimension).read();
}

bool is_coordinate(const NetcdfFile& file, const NetcdfFile::Variable& variable) {
  const auto described_by = [&](const NetcdfFile::Variable& other) {
    const std::string names =
        fmt::format("{} {}", file.text(other, "coordinates"), file.text(other, "bounds"));
    return std::ranges::count(split_words(names, " ,"), variable.name) > 0 ||
           std::ranges::count(other.dimensions, variable.name, &NetcdfFile::Dimension::name) > 0;
  };
  return std::ranges::any_of(file.variables(), described_by);
}

}  // namespace dasim
