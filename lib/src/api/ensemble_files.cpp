#include "api/ensemble_files.hpp"

#include <fmt/format.h>

#include "core/options/validation.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "io/csv/matrix_file.hpp"
#include "io/csv/observation_file.hpp"
#include "io/netcdf/file.hpp"
#include "io/obs_seq/obs_seq.hpp"
#include "io/toml_file.hpp"
#include "models/registry.hpp"
#include "offline/analysis.hpp"
#include "recipe/file_values.hpp"
#include "recipe/sections.hpp"

namespace dasim {
namespace {

// The job's assignments, with the files that they name read.
Table assigned_table(const EnsembleJob& job, const Options& options) {
  Table table;
  for (const std::string& assignment : job.assignments) {
    auto [key, value] = parse_assignment(assignment);
    override_key(table, options, key, std::move(value));
  }
  resolve_file_values(table, options);
  return table;
}

// Also makes sure that the output can be written and would replace no input.
std::unique_ptr<EnsembleFile> open_ensemble(const EnsembleJob& job,
                                            std::vector<std::filesystem::path> inputs = {}) {
  std::unique_ptr<EnsembleFile> ensemble = EnsembleFile::open(job.ensemble);
  inputs.insert(inputs.end(), job.ensemble.files.begin(), job.ensemble.files.end());
  std::error_code ignored;
  for (const auto& output : ensemble->outputs(job.out)) {
    for (const auto& input : inputs) {
      if (std::filesystem::equivalent(input, output, ignored)) {
        throw InputError(
            fmt::format("--out would replace the input {}; name another", input.string()));
      }
    }
    if (std::filesystem::is_directory(output, ignored)) {
      throw InputError(Origin{"--out"},
                       fmt::format("{} is a folder; name a file", output.string()));
    }
  }
  return ensemble;
}

void write_ensemble(const EnsembleFile& ensemble, const EnsembleJob& job,
                    std::vector<std::string>& warnings) {
  const std::size_t clipped = ensemble.write(job.out);
  if (clipped == 0) return;
  warnings.push_back(fmt::format(
      "{} lay beyond what the file's packing or valid range allows, and went to its limit",
      counted(clipped, "value")));
}

arma::mat read_predictions(const std::filesystem::path& path, std::size_t count,
                           std::size_t members) {
  const arma::mat predicted = NetcdfFile::recognizes(path)
                                  ? EnsembleFile::open({{path}})->members
                                  : read_matrix_file(path, {"member", "observation"}).columns;
  if (predicted.n_cols != members || predicted.n_rows != count) {
    throw InputError(
        Origin{path.string()},
        fmt::format("is {} by {}, but needs a row for each of {} and a column for each of {}",
                    predicted.n_cols, predicted.n_rows, counted(members, "member"),
                    counted(count, "observation")));
  }
  return predicted;
}

}  // namespace

AnalysisReport analyze_files(const AnalysisJob& job) {
  const Options options = ensemble_method(job.name, {"--method"}).options + analysis_options();
  Table settings = assigned_table(job, options);
  if (!job.covariance.empty()) {
    settings.set("covariance", {job.covariance.string(), {job.covariance.string()}});
    resolve_file_values(settings, {*find_option(options, "covariance")});
  }
  const auto ensemble = open_ensemble(job, {job.observations, job.predicted, job.covariance});
  const std::size_t members = ensemble->members.n_cols;
  if (members < 2) {
    throw InputError(Origin{job.ensemble.files.front().string()},
                     "needs at least 2 members: one per row of CSV; in netCDF, a "
                     "--member-dimension or one file each");
  }
  ObservationFile file = ObsSeq::recognizes(job.observations)
                             ? ObsSeq(job.observations).observation_file()
                             : read_long_observations(job.observations);
  AnalysisRequest request{.method = job.name,
                          .settings = std::move(settings.entries),
                          .observations = std::move(file.records),
                          .seed = job.seed,
                          .observation_source = file.source};
  if (!job.predicted.empty()) {
    request.predicted = read_predictions(job.predicted, request.observations.size(), members);
  }

  AnalysisReport report{analyze(*ensemble, request), members, ensemble->members.n_rows};
  for (const Grid& grid : ensemble->grids) report.gaps += grid.size() - grid.variables();
  write_ensemble(*ensemble, job, report.warnings);
  return report;
}

ForecastReport forecast_files(const EnsembleJob& job, std::size_t steps) {
  const Table settings =
      assigned_table(job, model_options(find_named(models(), job.name, "model", {"--model"})));
  const auto ensemble = open_ensemble(job);
  ForecastReport report{forecast(*ensemble, {job.name, settings.entries, steps, job.seed})};
  write_ensemble(*ensemble, job, report.warnings);
  return report;
}

}  // namespace dasim
