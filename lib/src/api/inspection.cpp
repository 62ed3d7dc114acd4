#include "api/inspection.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "api/recipe_job.hpp"
#include "core/text.hpp"
#include "io/csv/observation_table.hpp"
#include "io/csv/reader.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/netcdf/file.hpp"
#include "io/obs_seq/obs_seq.hpp"
#include "io/output_set.hpp"
#include "numerics/sample.hpp"
#include "observations/coordinates.hpp"
#include "offline/store/ensemble_file.hpp"
#include "offline/tiles.hpp"
#include "report/text_table.hpp"

namespace dasim {
namespace {

std::string mean_text(const std::vector<double>& numbers) {
  const arma::vec all(numbers);
  const arma::vec finite = all(arma::find_finite(all));
  return finite.is_empty() ? "none" : fmt::format("{:.15g}", arma::mean(finite));
}

std::string tally_text(const std::map<std::string, std::size_t>& tally) {
  std::vector<std::string> parts;
  parts.reserve(tally.size());
  for (const auto& [name, count] : tally) parts.push_back(fmt::format("{} ({})", name, count));
  return parts.empty() ? "none" : join(parts);
}

std::string describe_sequence(const ObsSeq& sequence) {
  const auto names = [](const std::vector<std::string>& all) {
    return all.empty() ? "0" : fmt::format("{} ({})", all.size(), shortened(join(all), 70));
  };
  TextTable table = {
      {"format", fmt::format("DART obs_seq, {}", sequence.binary ? "binary" : "ascii")},
      {"header", sequence.header},
      {"copies", names(sequence.value_names)},
      {"quality flags", names(sequence.flag_names)},
      {"observations", std::to_string(sequence.observations.size())}};
  const std::optional<std::size_t> flag = sequence.deciding_flag();
  const std::size_t copy = sequence.observed_copy().value_or(0);
  table.push_back(
      {"observed copy", sequence.observed_copy() ? sequence.value_names[copy] : "none"});
  table.push_back({"deciding flag", flag ? sequence.flag_names[*flag] : "none, so all pass"});
  if (sequence.unlinked > 0) {
    table.push_back({"unlinked records", std::to_string(sequence.unlinked)});
  }
  if (sequence.observations.empty()) return aligned(table);
  const auto precomputed = std::ranges::count_if(
      sequence.observations, [](const auto& seen) { return !seen.predicted.empty(); });
  if (precomputed > 0) {
    table.push_back({"with predictions", fmt::format("{} (external_FO)", precomputed)});
  }
  std::vector<double> values;
  std::vector<double> variances;
  std::vector<long> keys;
  std::map<std::string, std::size_t> types;
  for (const ObsSeq::Observation& seen : sequence.observations) {
    if (!seen.values.empty() && seen.values[copy] != ObsSeq::missing_value) {
      values.push_back(seen.values[copy]);
    }
    variances.push_back(seen.variance);
    if (keys.size() < 6) keys.push_back(seen.key);
    const std::string unnamed = seen.type < 0 ? "identity" : std::to_string(seen.type);
    ++types[sequence.types.contains(seen.type) ? sequence.types.at(seen.type) : unnamed];
  }
  const auto when = [](const ObsSeq::Observation& seen) {
    return fmt::format("{} days {} seconds", seen.days, seen.seconds);
  };
  table.insert(table.end(), {{"location", sequence.location},
                             {"types", tally_text(types)},
                             {"first time", when(sequence.observations.front())},
                             {"last time", when(sequence.observations.back())},
                             {"mean value", mean_text(values)},
                             {"mean error variance", mean_text(variances)},
                             {"first keys", fmt::format("{}", fmt::join(keys, " "))}});
  return aligned(table);
}

std::string describe_observations(const ObservationFile& file, const char* format) {
  std::vector<double> values;
  std::vector<double> variances;
  std::map<double, std::size_t> times;
  std::map<std::string, std::size_t> variables;
  for (const ObservationRecord& record : file.records) {
    if (!std::isnan(record.time)) ++times[record.time];
    if (std::isnan(record.value)) continue;
    values.push_back(record.value);
    variances.push_back(record.variance);
    if (!record.variable.empty()) ++variables[record.variable];
  }
  const std::string span =
      times.empty() ? "none"
                    : fmt::format("{}, from {} to {} {}", times.size(), times.begin()->first,
                                  times.rbegin()->first,
                                  file.dates ? file.dates->units_text() : file.time_unit);
  TextTable table = {{"format", format},
                     {"observations", fmt::format("{}, and {} missing", values.size(),
                                                  file.records.size() - values.size())},
                     {"variables", tally_text(variables)},
                     {"times", span},
                     {"mean value", mean_text(values)},
                     {"mean error variance", mean_text(variances)}};
  for (const std::string& warning : file.warnings) table.push_back({"warning", warning});
  if (!file.doubt_about_times.empty()) table.push_back({"warning", file.doubt_about_times});
  return aligned(table);
}

std::string axes_text(const Grid& grid, const std::optional<Grid::Axis>& heights) {
  const std::array names = {grid.on_sphere ? "lon" : "x", grid.on_sphere ? "lat" : "y", "z"};
  std::vector<std::string> parts;
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    const auto& along = grid.axes.at(axis);
    if (!along) continue;
    const std::string units = axis == 2 && along->given ? heights_text(*along) : along->units;
    parts.push_back(fmt::format(
        "{} {:g} to {:g}{}", names.at(axis), along->values.min(), along->values.max(),
        units.empty() || (grid.on_sphere && axis < 2) ? "" : fmt::format(" ({})", units)));
  }
  if (heights) parts.push_back("true " + heights_text(*heights));
  return join(parts);
}

// Sums over the variables of a field.
struct FieldSums {
  double count = 0;
  double mean = 0;
  double variance = 0;
};

std::vector<FieldSums> sums_of(EnsembleStore& store, const std::optional<double>& budget) {
  const Layout layout(store.grids, {});
  Workspace workspace({}, budget);
  workspace.reserve(2 * store.own_bytes(), least_tile_bytes(layout, store),
                    "the grids and a strip of columns");
  OutputSet scratch(std::to_string(getpid()));
  store.prepare({}, scratch, "in");
  std::vector<FieldSums> sums(store.grids.size());
  for (const Tile& tile : cut_into_tiles(layout, store, workspace)) {
    for (const std::size_t field : tile.fields) {
      arma::vec mean;
      arma::vec variance;
      row_moments(store.read(field, tile.slab(layout, field)), mean, variance);
      const arma::uvec wet = arma::find_finite(mean);
      sums[field].count += static_cast<double>(wet.n_elem);
      sums[field].mean += arma::accu(mean(wet));
      sums[field].variance += arma::accu(variance(wet));
    }
  }
  return sums;
}

std::string describe_ensemble(EnsembleStore& store, const char* format,
                              const std::optional<double>& budget) {
  const std::vector<FieldSums> sums = sums_of(store, budget);
  TextTable table = {{"variable", "shape", "gaps", "coordinates", "mean", "spread"}};
  double variables = 0;
  for (std::size_t field = 0; field < sums.size(); ++field) {
    const Grid& grid = store.grids[field];
    const auto& [count, mean, variance] = sums[field];
    variables += count;
    table.push_back(
        {grid.name, fmt::format("{}", fmt::join(grid.shape, " x ")),
         fmt::format("{:.0f}", static_cast<double>(grid.size()) - count),
         axes_text(grid, store.heights[field]),
         count > 0 ? fmt::format("{:.6g}", mean / count) : "",
         store.members > 1 && count > 0 ? fmt::format("{:.6g}", std::sqrt(variance / count)) : ""});
  }
  TextTable head = {{"format", format},
                    {"members", std::to_string(store.members)},
                    {"state variables", fmt::format("{:.0f}", variables)},
                    {"adaptive inflation", store.has_inflation ? "stored" : "none"}};
  if (store.time) head.push_back({"time", store.calendar.text_of(*store.time)});
  for (const std::string& note : store.remarks.notes) head.push_back({"assumed", note});
  return fmt::format("{}\n{}", aligned(head), aligned(table));
}

// Every variable that could be observed, in a file that says that it holds observations.
ObservationContext observed_in(const NetcdfFile& file) {
  ObservationContext context;
  if (file.text(NetcdfFile::globals(), "featureType").empty()) return context;
  for (const NetcdfFile::Variable& variable : file.variables()) {
    if (variable.is_floating() && role_of(file, variable) == Role::unknown) {
      context.quantities[variable.name];
    }
  }
  return context;
}

// For a file that is no ensemble, such as states.nc or a table with one row per time.
std::string describe_contents(const std::filesystem::path& path, const std::string& why_not) {
  TextTable table;
  if (NetcdfFile::recognizes(path)) {
    const NetcdfFile file(path, NetcdfFile::Mode::read);
    table = {{"variable", "dimensions"}};
    for (const NetcdfFile::Variable& variable : file.variables()) {
      std::vector<std::string> parts;
      parts.reserve(variable.dimensions.size());
      for (const auto& [name, size] : variable.dimensions) {
        parts.push_back(fmt::format("{} {}", name, size));
      }
      table.push_back({variable.name, join(parts)});
    }
  } else {
    const CsvFile file(path);
    table = {{"format", "CSV"},
             {"first row", shortened(join(file.rows()[0].cells), 80)},
             {"further rows", std::to_string(file.rows().size() - 1)}};
  }
  return fmt::format("{}\n{}", aligned(table),
                     wrapped("As an ensemble it would be refused: " + why_not, ""));
}

}  // namespace

std::string inspect(EnsembleSource source, const std::string& memory) {
  const std::optional<double> budget = parse_budget(memory);
  const std::filesystem::path& path = source.files.front();
  const bool netcdf = NetcdfFile::recognizes(path);
  if (ObsSeq::recognizes(path)) return describe_sequence(ObsSeq(path));
  if (!netcdf && lowercase(path.extension().string()) == ".toml") {
    const RecipeJob job(path, {});
    return job.title_text() + job.plan_text();
  }
  if (!netcdf && has_long_observations(path)) {
    return describe_observations(read_long_observations(path), "CSV, one observation per row");
  }
  if (const ObservationContext context =
          netcdf ? observed_in(NetcdfFile(path, NetcdfFile::Mode::read)) : ObservationContext{};
      !context.quantities.empty()) {
    return describe_observations(read_observation_file(path, context), "netCDF, observations");
  }
  source.hints.seek_globe = true;
  try {
    return describe_ensemble(EnsembleFile::open(source)->store(),
                             netcdf ? "netCDF" : "CSV, one member per row", budget);
  } catch (const InputError& error) {
    return describe_contents(path, error.what());
  }
}

}  // namespace dasim
