#include "experiment/offline/observation_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/registry.hpp"
#include "core/values.hpp"
#include "io/obs_seq.hpp"
#include "numerics/covariance_settings.hpp"

namespace dasim {
namespace {

ObservationFile read_single_time(const std::filesystem::path& path) {
  ObservationFile file =
      ObsSeq::recognizes(path) ? ObsSeq(path).observation_file() : read_long_observations(path);
  for (const ObservationRecord& record : file.records) {
    if (!std::isnan(record.time) && record.time != file.records[0].time) {
      throw InputError({file.source, record.line},
                       "a second time starts here; analyze takes one, and a recipe takes many");
    }
  }
  return file;
}

// Errors on the command line take precedence over the file's.
Covariance errors_of(const ObservationFile& file, const Settings& settings) {
  if (settings.has("variance") || settings.has("std") || settings.has("covariance")) {
    return read_error_covariance(settings, file.records.size());
  }
  if (!file.has_variances) {
    throw InputError(
        Origin{file.source},
        "needs a column 'variance' or 'std', or else --covariance or --set variance=R");
  }
  arma::vec variances(file.records.size());
  std::ranges::transform(file.records, variances.begin(), [](const auto& record) {
    return std::isnan(record.value) ? 1 : record.variance;
  });
  return Covariance::diagonal(variances);
}

// Pressures in pascals and heights in metres; any other unit counts levels.
std::pair<std::string, double> base_unit(const std::string& unit) {
  static const std::map<std::string, std::pair<std::string, double>> known = {
      {"pa", {"Pa", 1}},         {"hpa", {"Pa", 100}},       {"mbar", {"Pa", 100}},
      {"millibar", {"Pa", 100}}, {"millibars", {"Pa", 100}}, {"m", {"m", 1}},
      {"meter", {"m", 1}},       {"meters", {"m", 1}},       {"metre", {"m", 1}},
      {"metres", {"m", 1}},      {"km", {"m", 1000}}};
  const auto found = known.find(lowercase(unit));
  return found != known.end() ? found->second : std::pair<std::string, double>("level", 1);
}

class RowLocator {
 public:
  RowLocator(const ObservationFile& file, const StateLayout& layout, const Settings& settings)
      : layout_(&layout),
        types_(settings.mapping("types")),
        by_index_(file.place == ObservationFile::Place::index) {
    for (const ObservationRecord& record : file.records) {
      if (!record.variable.empty() && std::ranges::count(names_, record.variable) == 0) {
        names_.push_back(record.variable);
      }
    }
    for (const auto& [type, value] : types_.entries) {
      if (std::ranges::count(names_, type) == 0) {
        settings.refuse("types." + type,
                        "is not in the observation file; " + suggest(type, names_));
      }
    }
  }

  [[nodiscard]] bool skips(const ObservationRecord& record) const {
    const Value* mapped = types_.find(record.variable);
    return std::isnan(record.value) || (mapped != nullptr && to_plain(*mapped).empty());
  }

  // Predicted observations need no interpolation, so they may be of anything and lie anywhere.
  [[nodiscard]] std::pair<StateLayout::Stencil, StateLayout::Place> locate(
      const ObservationRecord& record, bool predicted) const {
    const StateLayout::Place place = place_of(record);
    if (by_index_ && !std::isnan(record.place)) {
      const auto [stencil, node] =
          layout_->at_index(record.place, record.variable.empty() ? nullptr : &grid_of(record));
      return {stencil, std::isnan(place[0]) ? node : place};
    }
    return {predicted ? StateLayout::Stencil() : layout_->at_place(place, grid_of(record)), place};
  }

 private:
  [[nodiscard]] const Grid& grid_of(const ObservationRecord& record) const {
    const std::vector<Grid>& grids = layout_->grids();
    if (const Value* mapped = types_.find(record.variable)) {
      return find_named(grids, to_plain(*mapped), "variable");
    }
    const auto named = std::ranges::find(grids, record.variable, &Grid::name);
    if (named != grids.end()) return *named;
    if (grids.size() == 1 && (record.variable.empty() || record.variable == "RAW_STATE_VARIABLE")) {
      return grids.front();
    }
    if (record.variable.empty()) {
      throw InputError(fmt::format("needs a 'variable': one of {}", join(names_of(grids))));
    }
    throw InputError(
        fmt::format("'{0}' is none of the variables {1}; say which it observes with --set "
                    "types.{0}=NAME, or leave it out with --set types.{0}=",
                    record.variable, join(names_of(grids))));
  }

  // A height with a unit of its own is converted to that of the grids.
  [[nodiscard]] StateLayout::Place place_of(const ObservationRecord& record) const {
    StateLayout::Place place = record.coordinates;
    if (record.vertical_unit.empty()) return place;
    if (!std::ranges::any_of(layout_->grids(), &Grid::on_sphere)) {
      throw InputError("this observation has a longitude and latitude, but the ensemble has none");
    }
    for (const Grid& grid : layout_->grids()) {
      const auto& vertical = grid.axes[2];
      if (!vertical || std::isnan(place[2])) continue;
      const auto [unit, factor] = base_unit(vertical->units);
      if (unit != record.vertical_unit) {
        throw InputError(fmt::format(
            "this observation's height is in {}, but that of '{}' has the units '{}'; convert one",
            record.vertical_unit, grid.name, vertical->units));
      }
      place[2] = record.coordinates[2] / factor;
    }
    return place;
  }

  const StateLayout* layout_;
  Table types_;
  bool by_index_;
  std::vector<std::string> names_;
};

}  // namespace

ObservationRows::ObservationRows(const std::filesystem::path& path, const StateLayout& layout,
                                 const Settings& settings, bool predicted) {
  const ObservationFile file = read_single_time(path);
  const RowLocator locator(file, layout, settings);
  const std::size_t count = file.records.size();
  const std::size_t variables = layout.fields().back().first + layout.fields().back().size;
  error = errors_of(file, settings);
  values.zeros(count);
  positions.zeros(layout.position({}).n_elem, count);
  std::vector<arma::uword> rows;
  std::vector<arma::uword> places;
  std::vector<double> entries;
  for (arma::uword k = 0; k < count; ++k) {
    const ObservationRecord& record = file.records[k];
    if (locator.skips(record)) {
      ++missing;
      continue;
    }
    try {
      auto [stencil, place] = locator.locate(record, predicted);
      if (predicted) stencil = {{variables + k, 1}};
      if (stencil.empty()) continue;
      for (const auto& [variable, weight] : stencil) {
        places.insert(places.end(), {variable, k});
        entries.push_back(weight);
      }
      const arma::vec position = layout.position(place);
      if (position.is_empty()) positions.reset();
      if (!positions.is_empty()) positions.col(k) = position;
    } catch (const InputError& reason) {
      throw InputError({file.source, record.line}, reason.what());
    }
    values(k) = record.value;
    rows.push_back(k);
  }
  usable = rows;
  off_grid = count - missing - rows.size();
  weights = arma::sp_mat(true, arma::umat(places.data(), 2, entries.size()), arma::vec(entries),
                         variables + (predicted ? count : 0), count);
}

}  // namespace dasim
