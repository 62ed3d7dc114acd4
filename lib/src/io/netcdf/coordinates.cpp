#include "io/netcdf/coordinates.hpp"

#include <algorithm>
#include <numbers>

#include "core/text.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

bool is_one_of(const std::string& word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, lowercase(word)) > 0;
}

bool mentions(const std::string& text, std::string_view word) {
  return lowercase(text).find(word) != std::string::npos;
}

}  // namespace

Role role_by_name(const std::string& name) {
  if (is_one_of(name, {"lon", "longitude", "nav_lon", "loncell"})) return Role::longitude;
  if (is_one_of(name, {"lat", "latitude", "nav_lat", "latcell"})) return Role::latitude;
  if (is_one_of(name, {"z", "lev", "ilev", "level", "plev", "height", "depth", "altitude",
                       "pressure", "nav_lev", "deptht", "depthu", "depthv", "depthw", "bottom_top",
                       "bottom_top_stag", "s_rho", "s_w"})) {
    return Role::z;
  }
  if (is_one_of(name, {"time", "t", "time_counter", "ocean_time"})) return Role::time;
  if (is_one_of(name, {"x", "grid_longitude", "projection_x_coordinate"})) return Role::x;
  return is_one_of(name, {"y", "grid_latitude", "projection_y_coordinate"}) ? Role::y
                                                                            : Role::unknown;
}

Role role_of(const NetcdfFile& file, const NetcdfFile::Variable& coordinate) {
  const std::string units(trim(file.text(coordinate, "units")));
  const std::string standard_name = file.text(coordinate, "standard_name");
  if (standard_name.starts_with("grid_l")) return role_by_name(standard_name);
  if (is_one_of(units,
                {"degrees_east", "degree_east", "degrees_e", "degree_e", "degreese", "degreee"})) {
    return Role::longitude;
  }
  if (is_one_of(units, {"degrees_north", "degree_north", "degrees_n", "degree_n", "degreesn",
                        "degreen"})) {
    return Role::latitude;
  }
  if (mentions(units, " since ")) return Role::time;
  if (!file.text(coordinate, "positive").empty() ||
      !file.text(coordinate, "formula_terms").empty() || unit_factor(units, "Pa")) {
    return Role::z;
  }
  for (const std::string& name : {standard_name, coordinate.name, file.text(coordinate, "axis")}) {
    if (role_by_name(name) != Role::unknown) return role_by_name(name);
  }
  return Role::unknown;
}

Vertical vertical_of(const NetcdfFile& file, const NetcdfFile::Variable& coordinate) {
  const std::string units = file.text(coordinate, "units");
  const std::string standard_name = file.text(coordinate, "standard_name");
  if (!file.text(coordinate, "formula_terms").empty() || standard_name.ends_with("_coordinate") ||
      mentions(standard_name, "_coordinate_g") ||
      mentions(file.text(coordinate, "long_name"), "hybrid")) {
    return Vertical::parametric;
  }
  if (unit_factor(units, "Pa")) return Vertical::pressure;
  const bool length = unit_factor(units, "m").has_value();
  const std::string positive = lowercase(trim(file.text(coordinate, "positive")));
  if (length && !positive.empty()) return positive == "down" ? Vertical::depth : Vertical::height;
  if (!length && !units.empty()) return Vertical::unspecified;
  const std::string names = standard_name + " " + coordinate.name;
  if (mentions(names, "depth") || mentions(names, "nav_lev")) {
    return positive == "up" ? Vertical::height : Vertical::depth;
  }
  if (mentions(names, "height") || mentions(names, "altitude")) {
    return positive == "down" ? Vertical::depth : Vertical::height;
  }
  return !length && (mentions(names, "pres") || mentions(names, "plev")) ? Vertical::pressure
                                                                         : Vertical::unspecified;
}

std::optional<Calendar> calendar_of(const NetcdfFile& file, const NetcdfFile::Variable& variable) {
  return Calendar::from(file.text(variable, "units"), file.text(variable, "calendar"));
}

double to_degrees(const std::string& units) {
  return lowercase(trim(units)).starts_with("rad") ? 180 / std::numbers::pi : 1;
}

std::vector<const NetcdfFile::Variable*> listed_in(const NetcdfFile& file,
                                                   const NetcdfFile::Variable& variable,
                                                   const char* attribute) {
  const std::string names = file.text(variable, attribute);
  std::vector<const NetcdfFile::Variable*> found;
  for (const std::string_view name : split_words(names, " ,\n")) {
    if (const NetcdfFile::Variable* one = file.find(std::string(name))) found.push_back(one);
  }
  return found;
}

std::vector<const NetcdfFile::Variable*> coordinates_of(const NetcdfFile& file,
                                                        const NetcdfFile::Variable& variable) {
  std::vector<const NetcdfFile::Variable*> found = listed_in(file, variable, "coordinates");
  for (const NetcdfFile::Dimension& dimension : variable.dimensions) {
    if (const NetcdfFile::Variable* one = file.find(dimension.name)) found.push_back(one);
  }
  return found;
}

bool is_referred_to(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                    std::initializer_list<const char*> attributes) {
  return std::ranges::any_of(file.variables(), [&](const NetcdfFile::Variable& other) {
    return other.has_dimension(variable.name) ||
           std::ranges::any_of(attributes, [&](const char* attribute) {
             return std::ranges::count(listed_in(file, other, attribute), &variable) > 0;
           });
  });
}

}  // namespace dasim
