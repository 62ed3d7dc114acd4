#include "api/inspection.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "api/recipe_job.hpp"
#include "core/text.hpp"
#include "io/csv/reader.hpp"
#include "io/netcdf/file.hpp"
#include "io/obs_seq/obs_seq.hpp"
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
  if (sequence.observations.empty()) return aligned(table);
  std::vector<double> values;
  std::vector<double> variances;
  std::vector<long> keys;
  std::map<std::string, std::size_t> types;
  for (const ObsSeq::Observation& seen : sequence.observations) {
    if (!seen.values.empty() && seen.values[0] != ObsSeq::missing_value) {
      values.push_back(seen.values[0]);
    }
    variances.push_back(seen.variance);
    if (keys.size() < 6) keys.push_back(seen.key);
    const std::string unnamed = seen.type < 0 ? "identity" : std::to_string(seen.type);
    ++types[sequence.types.contains(seen.type) ? sequence.types.at(seen.type) : unnamed];
  }
  const auto when = [](const ObsSeq::Observation& seen) {
    return fmt::format("{} days {} seconds", seen.days, seen.seconds);
  };
  table.insert(table.end(),
               {{"location", sequence.observations[0].location.size() == 1 ? "loc1d" : "loc3d"},
                {"types", tally_text(types)},
                {"first time", when(sequence.observations.front())},
                {"last time", when(sequence.observations.back())},
                {"mean value", mean_text(values)},
                {"mean error variance", mean_text(variances)},
                {"first keys", fmt::format("{}", fmt::join(keys, " "))}});
  return aligned(table);
}

std::string describe_observations(const ObservationFile& file) {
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
                                  times.rbegin()->first, file.time_units);
  return aligned({{"format", "CSV, one observation per row"},
                  {"observations", fmt::format("{}, and {} missing", values.size(),
                                               file.records.size() - values.size())},
                  {"variables", tally_text(variables)},
                  {"times", span},
                  {"mean value", mean_text(values)},
                  {"mean error variance", mean_text(variances)}});
}

std::string axes_text(const Grid& grid) {
  const std::array names = {grid.on_sphere ? "lon" : "x", grid.on_sphere ? "lat" : "y", "z"};
  std::vector<std::string> parts;
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    const auto& along = grid.axes.at(axis);
    if (along) {
      parts.push_back(
          fmt::format("{} {:g} to {:g}", names.at(axis), along->values.min(), along->values.max()));
    }
  }
  return join(parts);
}

std::string describe_ensemble(const EnsembleFile& ensemble, const char* format) {
  TextTable table = {{"variable", "shape", "gaps", "coordinates", "mean", "spread"}};
  std::size_t end = 0;
  for (const Grid& grid : ensemble.grids) {
    end += grid.variables();
    const arma::mat values = ensemble.members.rows(end - grid.variables(), end - 1);
    table.push_back(
        {grid.name, fmt::format("{}", fmt::join(grid.shape, " x ")),
         std::to_string(grid.size() - grid.variables()), axes_text(grid),
         fmt::format("{:.6g}", arma::mean(arma::vectorise(values))),
         values.n_cols > 1
             ? fmt::format("{:.6g}", std::sqrt(arma::mean(arma::vec(arma::var(values, 0, 1)))))
             : ""});
  }
  return fmt::format(
      "{}\n{}",
      aligned({{"format", format},
               {"members", std::to_string(ensemble.members.n_cols)},
               {"state variables", std::to_string(ensemble.members.n_rows)},
               {"adaptive inflation", ensemble.inflation.is_empty() ? "none" : "stored"}}),
      aligned(table));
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

std::string inspect(const EnsembleSource& source) {
  const std::filesystem::path& path = source.files.front();
  const bool netcdf = NetcdfFile::recognizes(path);
  if (ObsSeq::recognizes(path)) return describe_sequence(ObsSeq(path));
  if (!netcdf && lowercase(path.extension().string()) == ".toml") {
    const RecipeJob job(path, {});
    return job.title_text() + job.plan_text();
  }
  if (!netcdf && has_long_observations(path)) {
    return describe_observations(read_long_observations(path));
  }
  try {
    return describe_ensemble(*EnsembleFile::open(source),
                             netcdf ? "netCDF" : "CSV, one member per row");
  } catch (const InputError& error) {
    return describe_contents(path, error.what());
  }
}

}  // namespace dasim
