#include "offline/forecast/model_fit.hpp"

#include <fmt/format.h>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"
#include "io/units.hpp"
#include "models/physical_model.hpp"

namespace dasim {
namespace {

// Empty if the grid may be that of the field.
std::string misfit(const Grid& grid, const Field& field, const std::string& units,
                   const Model& model) {
  if (grid.size() != field.size) {
    return fmt::format("has {} points, not {}", grid.size(), field.size);
  }
  for (const Field& other : model.fields()) {
    if (other.name != field.name && lowercase(other.name) == lowercase(grid.name)) {
      return "has the name of another field";
    }
  }
  if (is_known_unit(grid.units)) {
    const std::optional<double> factor = unit_factor(grid.units, units);
    if (!factor || std::abs(*factor - 1) > 1e-9) {
      return fmt::format("is in {}, not in {}", grid.units, units);
    }
  }
  for (std::size_t point = 0; point < field.size && grid.on_sphere; ++point) {
    const double* place = model.geometry()->coordinates.colptr(field.first + point);
    const double lon = grid.coordinate(0, point);
    const double lat = grid.coordinate(1, point);
    if (std::abs(std::remainder(lon - place[0], 360)) + std::abs(lat - place[1]) > 0.01) {
      return fmt::format("has a point at {:g} E, {:g} N, where the model has one at {:g} E, {:g} N",
                         lon, lat, place[0], place[1]);
    }
  }
  const auto& vertical = grid.axes[2];
  const double descent = grid.coordinate(2, field.size - 1) - grid.coordinate(2, 0);
  if (vertical && (vertical->kind == Vertical::height ? descent > 0 : descent < 0)) {
    return "has its levels from the ground up, not from the top down";
  }
  return {};
}

}  // namespace

std::optional<std::string> stated_time_unit(const EnsembleStore& store) {
  const Calendar& calendar = store.calendar;
  return calendar.origin || calendar.unit != Calendar().unit ? std::optional(calendar.unit)
                                                             : std::nullopt;
}

void require_same_grids(const Model& model, const std::vector<Grid>& grids) {
  const auto* physical = dynamic_cast<const PhysicalModel*>(&model);
  if (physical == nullptr || grids.size() == 1) return;
  const std::vector<Field> fields = model.fields();
  for (std::size_t f = 0; f < std::min(fields.size(), grids.size()); ++f) {
    const std::string fault = misfit(grids[f], fields[f], physical->field_units()[f], model);
    if (fault.empty()) continue;
    throw InputError(
        fmt::format("the ensemble's '{}' would be the model's {}, but it {}; the model takes {} in "
                    "that order, so name the variables or convert the file",
                    grids[f].name, fields[f].name, fault, join(names_of(fields))));
  }
}

void require_time_unit(const Table& model, const std::string& unit_of_file) {
  const Value* own = model.find("time_unit");
  if (own == nullptr || unit_factor(to_plain(*own), unit_of_file) == 1.0) return;
  throw InputError(own->origin,
                   fmt::format("'{}' is {}, but the files count their time in {}; remove it",
                               model.qualified("time_unit"), to_plain(*own), unit_of_file));
}

}  // namespace dasim
