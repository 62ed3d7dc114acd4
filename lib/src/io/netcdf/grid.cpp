#include "io/netcdf/grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.hpp"
#include "core/no_value.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/netcdf/geography.hpp"
#include "io/netcdf/packing.hpp"

namespace dasim {
namespace {

using Variable = NetcdfFile::Variable;

// The dimension whose name differs only by WRF's ending for a staggered one, or in ROMS's last
// part.
std::optional<std::size_t> staggered_twin(const std::string& name,
                                          const std::vector<std::string>& dimensions) {
  const auto stem = [](const std::string& one) { return one.substr(0, one.rfind('_')); };
  for (std::size_t d = 0; d < dimensions.size(); ++d) {
    if (stem(name) == dimensions[d] || name == stem(dimensions[d]) ||
        stem(name) == stem(dimensions[d])) {
      return d;
    }
  }
  return std::nullopt;
}

class GridReader {
 public:
  GridReader(const NetcdfFile& file, const Variable& variable, const GridHints& hints)
      : file_(&file),
        variable_(&variable),
        hints_(&hints),
        found_{{.name = variable.name, .units = file.text(variable, "units")}} {
    for (const NetcdfFile::Dimension& dimension : variable.dimensions) {
      if (dimension.size > 1 && std::ranges::count(variable.dimensions, dimension.name,
                                                   &NetcdfFile::Dimension::name) > 1) {
        refuse(fmt::format(
            "has the dimension '{}' twice, and so lies on no grid; leave it out with --variables",
            dimension.name));
      }
      if (dimension.name == hints.member_dimension || dimension.size == 1) continue;
      found_.dimensions.push_back(dimension.name);
      found_.grid.shape.push_back(dimension.size);
    }
  }

  // The variables in the attribute `coordinates` come first, so that longitudes and latitudes
  // prevail over a projection's axes.
  NetcdfGrid read() && {
    for (const Variable* source : coordinates_of(*file_, *variable_)) {
      offer(*source, role_of(*file_, *source));
    }
    const Mesh mesh = mesh_of(*file_, *variable_);
    for (std::size_t i = 0; i < mesh.coordinates.size() && i < 2; ++i) {
      const Role role = role_of(*file_, *mesh.coordinates[i]);
      offer(*mesh.coordinates[i], role == Role::unknown ? static_cast<Role>(i) : role);
    }
    if (hints_->seek_globe) seek_unlisted();
    Grid& grid = found_.grid;
    for (std::size_t d = grid.shape.size(); d-- > 0;) cover(d, true);
    take_hinted_heights();
    for (std::size_t d = grid.shape.size(); d-- > 0;) cover(d, false);
    if (angles_ == 1) {
      refuse("has a longitude or a latitude, but not both; rename it to treat it as a plain axis");
    }
    grid.on_sphere = angles_ == 2;
    if (grid.on_sphere) forget_stand_ins(grid);
    if (hints_->seek_globe && !grid.on_sphere) undo_rotated_pole(*file_, *variable_, grid);
    grid.triangles = mesh.triangles;
    find_mask();
    return std::move(found_);
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(Origin{file_->source()}, fmt::format("'{}' {}", variable_->name, reason));
  }

  [[nodiscard]] auto matched(const Variable& source, bool staggered = false) const {
    return source.is_numeric()
               ? match_dimensions(source, found_, hints_->member_dimension, staggered)
               : std::nullopt;
  }

  // The grid's dimensions along which the variable changes.
  [[nodiscard]] std::vector<std::size_t> extent_of(const Variable& source,
                                                   bool staggered = false) const {
    std::vector<std::size_t> dimensions =
        matched(source, staggered).value_or(std::vector<std::size_t>{});
    std::erase(dimensions, found_.dimensions.size());
    return dimensions;
  }

  [[nodiscard]] bool is_covered(std::size_t dimension) const {
    return std::ranges::any_of(found_.grid.axes, [&](const auto& axis) {
      return axis && std::ranges::count(axis->dimensions, dimension) > 0;
    });
  }

  // Empty if the members differ.
  [[nodiscard]] std::optional<arma::vec> shared_values(const Variable& source) const {
    NetcdfFile::Box box = NetcdfFile::Box::whole(source);
    const auto member =
        static_cast<std::size_t>(std::ranges::find(source.dimensions, hints_->member_dimension,
                                                   &NetcdfFile::Dimension::name) -
                                 source.dimensions.begin());
    if (member == box.count.size()) return read_values(*file_, source);
    const std::size_t members = std::exchange(box.count[member], 1);
    const arma::vec first = file_->read(source, box);
    for (box.start[member] = 1; box.start[member] < members; ++box.start[member]) {
      if (!same_numbers(file_->read(source, box), first, 0)) return std::nullopt;
    }
    box.start[member] = 0;
    return read_values(*file_, source, box);
  }

  [[nodiscard]] std::optional<Grid::Axis> axis_from(const Variable& source) const {
    std::optional<arma::vec> values = matched(source) ? shared_values(source) : std::nullopt;
    if (!values) return std::nullopt;
    Grid::Axis axis{.dimensions = extent_of(source),
                    .values = std::move(*values),
                    .units = file_->text(source, "units"),
                    .rounding = Packing(*file_, source).rounding()};
    for (const Variable* bounds : listed_in(*file_, source, "bounds")) {
      if (axis.values.n_elem > 1 || bounds->size() != 2 || !bounds->is_numeric()) continue;
      axis.half_width = arma::abs(read_values(*file_, *bounds) - axis.values(0)).max();
    }
    return axis;
  }

  void offer(const Variable& source, Role role) {
    if (role == Role::time || role == Role::unknown || !matched(source)) return;
    std::optional<Grid::Axis>& axis = found_.grid.axes.at(static_cast<std::size_t>(role) % 3);
    if (role == Role::z) {
      offer_vertical(source, axis);
      return;
    }
    if (axis) return;
    axis = axis_from(source);
    if (axis) found_.sources.at(static_cast<std::size_t>(role) % 3) = source.name;
    if (!axis) {
      found_.notes.push_back(fmt::format(
          "'{}' differs between the members, and so is not used as a coordinate", source.name));
    } else if (role == Role::longitude || role == Role::latitude) {
      axis->values *= to_degrees(axis->units);
      axis->half_width *= to_degrees(axis->units);
      ++angles_;
    }
  }

  // Heights that differ by column or member are read when they are needed, since they are as large
  // as the state.
  void offer_vertical(const Variable& source, std::optional<Grid::Axis>& axis) {
    std::optional<Grid::Axis> own =
        extent_of(source).size() <= 1 ? axis_from(source) : std::nullopt;
    if (!found_.heights) {
      found_.heights =
          own ? fitting(heights_by_formula(*file_, source)) : heights_by_sum(*file_, source.name);
    }
    if (!own || (axis && (!axis->dimensions.empty() || own->dimensions.empty()))) return;
    axis = std::move(own);
    axis->kind = vertical_of(*file_, source);
    found_.sources[2] = source.name;
  }

  [[nodiscard]] std::optional<HeightField> fitting(std::optional<HeightField> field) const {
    const auto fits = [&](const std::string& term) {
      return matched(*file_->find(term), true).has_value();
    };
    return field && std::ranges::all_of(field->terms, fits) ? field : std::nullopt;
  }

  // The heights' slowest dimension that has no axis yet counts the levels.
  void take_hinted_heights() {
    for (const std::string& names : hints_->heights) {
      const std::optional<HeightField> field = fitting(heights_by_sum(*file_, names));
      if (!field) continue;
      found_.heights = field;
      break;
    }
    if (!found_.heights || found_.grid.axes[2]) return;
    for (const std::size_t dimension : extent_of(*file_->find(found_.heights->terms[0]), true)) {
      if (!is_covered(dimension) && !found_.grid.axes[2]) {
        found_.grid.axes[2] = counting_axis(dimension);
      }
    }
  }

  // Restart files often hold their coordinates without saying so. One is taken only if it is the
  // only one of its kind, and if its dimensions have no others.
  [[nodiscard]] const Variable* only_unlisted(Role role) const {
    std::vector<const Variable*> candidates;
    for (const Variable& other : file_->variables()) {
      const std::vector<std::size_t> extent = extent_of(other);
      const bool free = std::ranges::none_of(extent, [&](std::size_t d) { return is_covered(d); });
      const bool suits =
          role != Role::z || (extent.size() == 1 && role_by_name(other.name) == Role::z);
      if (!extent.empty() && free && suits && role_of(*file_, other) == role) {
        candidates.push_back(&other);
      }
    }
    return candidates.size() == 1 ? candidates[0] : nullptr;
  }

  void seek_unlisted() {
    const Variable* longitude = only_unlisted(Role::longitude);
    const Variable* latitude = only_unlisted(Role::latitude);
    if (!found_.grid.axes[0] && !found_.grid.axes[1] && longitude != nullptr &&
        latitude != nullptr) {
      offer(*longitude, Role::longitude);
      offer(*latitude, Role::latitude);
      found_.notes.push_back(
          fmt::format("'{}' and '{}' are taken as coordinates", longitude->name, latitude->name));
    }
    const Variable* vertical = only_unlisted(Role::z);
    if (angles_ == 2 && !found_.grid.axes[2] && !found_.heights && vertical != nullptr) {
      offer(*vertical, Role::z);
      found_.notes.push_back(
          fmt::format("'{}' is taken as the vertical coordinate", vertical->name));
    }
  }

  [[nodiscard]] Grid::Axis counting_axis(std::size_t dimension) const {
    if (const std::string lack =
            lack_of_room(3 * static_cast<double>(found_.grid.shape[dimension]));
        !lack.empty()) {
      refuse(lack);
    }
    return {{dimension},
            arma::regspace(0, static_cast<double>(found_.grid.shape[dimension]) - 1),
            "",
            false};
  }

  // If a dimension has no axis yet, gives it the axis that its name suggests or the first free one.
  void cover(std::size_t dimension, bool by_name) {
    if (is_covered(dimension)) return;
    const std::string& name = found_.dimensions[dimension];
    const Variable* source = file_->find(name);
    const Role role = source != nullptr ? role_of(*file_, *source) : role_by_name(name);
    if (role == Role::time) {
      refuse(
          fmt::format("has {} times; keep only the one to analyze, or take them as the members "
                      "with --member-dimension {}",
                      found_.grid.shape[dimension], name));
    }
    if (by_name && role == Role::unknown) return;
    auto& axes = found_.grid.axes;
    auto* axis = by_name ? &axes.at(static_cast<std::size_t>(role) % 3)
                         : std::ranges::find_if(axes, [](const auto& taken) { return !taken; });
    if (axis == axes.end()) {
      refuse(fmt::format(
          "has a fourth axis, '{}'; if that counts the members, say so with --member-dimension",
          name));
    }
    if (*axis) return;
    *axis = source != nullptr ? axis_from(*source) : std::nullopt;
    if (*axis) {
      found_.sources.at(static_cast<std::size_t>(axis - axes.begin())) = name;
    } else {
      *axis = counting_axis(dimension);
    }
  }

  // ROMS names its masks by the points that they describe.
  void find_mask() {
    std::size_t best = 0;
    const auto consider = [&](const Variable& mask) {
      const std::size_t rank = extent_of(mask).size();
      if (rank > best) found_.mask = mask.name;
      best = std::max(best, rank);
    };
    for (const std::string& name : hints_->masks) {
      consider(find_named(file_->variables(), name, "variable", {file_->source()}));
    }
    if (!hints_->masks.empty() || !hints_->seek_globe) return;
    for (const char* name : {"mask_rho", "mask_u", "mask_v"}) {
      if (const Variable* mask = file_->find(name)) consider(*mask);
    }
    if (best > 0) {
      found_.notes.push_back(fmt::format("points where '{}' is 0 are taken as land", found_.mask));
    }
  }

  const NetcdfFile* file_;
  const Variable* variable_;
  const GridHints* hints_;
  NetcdfGrid found_;
  int angles_ = 0;
};

}  // namespace

NetcdfGrid read_grid(const NetcdfFile& file, const Variable& variable, const GridHints& hints) {
  return GridReader(file, variable, hints).read();
}

std::optional<std::vector<std::size_t>> match_dimensions(const Variable& variable,
                                                         const NetcdfGrid& grid,
                                                         const std::string& member_dimension,
                                                         bool staggered) {
  const std::size_t rank = grid.dimensions.size();
  std::vector<std::size_t> numbers(variable.dimensions.size(), rank);
  std::size_t from_end = 0;
  for (std::size_t d = numbers.size(); d-- > 0;) {
    const auto& [name, size] = variable.dimensions[d];
    if (name == member_dimension || size == 1) continue;
    ++from_end;
    numbers[d] = static_cast<std::size_t>(std::ranges::find(grid.dimensions, name) -
                                          grid.dimensions.begin());
    if (numbers[d] == rank && (!staggered || from_end > rank)) return std::nullopt;
    if (numbers[d] == rank) {
      numbers[d] = staggered_twin(name, grid.dimensions).value_or(rank - from_end);
    }
    const std::size_t own = grid.grid.shape[numbers[d]];
    if (std::max(size, own) - std::min(size, own) > (staggered ? 1U : 0U) ||
        std::ranges::count(numbers, numbers[d]) > 1) {
      return std::nullopt;
    }
  }
  return numbers;
}

}  // namespace dasim
