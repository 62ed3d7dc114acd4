#include "api/ensemble_files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "api/diagnostics.hpp"
#include "api/predicted_file.hpp"
#include "core/files.hpp"
#include "core/memory.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/platform.hpp"
#include "core/registry.hpp"
#include "io/observation_file.hpp"
#include "io/output_set.hpp"
#include "io/toml_file.hpp"
#include "models/registry.hpp"
#include "offline/analysis_settings.hpp"
#include "offline/forecast.hpp"
#include "offline/store/ensemble_file.hpp"
#include "offline/time_window.hpp"
#include "recipe/file_values.hpp"
#include "recipe/sections.hpp"

namespace dasim {
namespace {

namespace fs = std::filesystem;

// The job's assignments, with the files that they name read.
Table assigned_table(const EnsembleJob& job, const Options& options) {
  Table table;
  for (const std::string& assignment : job.assignments) {
    for (auto& [key, value] : parse_assignment(assignment)) {
      override_key(table, options, key, std::move(value));
    }
  }
  resolve_file_values(table, options);
  return table;
}

// It names nothing that leaves the result as it is, such as the threads.
std::string history_line(const std::string& command, const EnsembleJob& job) {
  std::string line = fmt::format("dasim {} {} {}", version(), command, job.name);
  for (const std::string& assignment : job.assignments) {
    line += " --set " + shortened(assignment, 200);
  }
  return job.seed == 1 ? line : fmt::format("{} --seed {}", line, job.seed);
}

// The outputs of one call. Each is tried before any work, and none may replace an input.
class JobOutputs {
 public:
  JobOutputs(const EnsembleJob& job, std::vector<fs::path> inputs)
      : job_(&job),
        inputs_(std::move(inputs)),
        files_(std::to_string(job.team.gather(getpid())[0]),
               job.ensemble.files.size() > 1 ? job.out : "") {
    inputs_.insert(inputs_.end(), job.ensemble.files.begin(), job.ensemble.files.end());
  }

  std::vector<fs::path> reserve(const std::vector<fs::path>& targets, const char* flag) {
    std::error_code ignored;
    for (const fs::path& target : targets) {
      for (const fs::path& input :
           fs::exists(target, ignored) ? inputs_ : std::vector<fs::path>{}) {
        if (fs::equivalent(input, target, ignored)) {
          throw InputError(
              fmt::format("{} would replace the input {}; name another", flag, input.string()));
        }
      }
    }
    std::vector<fs::path> hidden;
    for (const fs::path& target : targets) {
      if (targets.size() > 1 && fs::exists(job_->out)) create_folder(target.parent_path());
      try {
        hidden.push_back(files_.reserve(target));
      } catch (const InputError& reason) {
        throw InputError(Origin{flag}, reason.what());
      }
    }
    return hidden;
  }

  // No rank may remove its hidden files before the first has made them appear.
  void commit() {
    job_->team.wait_for_all();
    if (job_->team.own() == 0) files_.commit();
    job_->team.wait_for_all();
  }

  OutputSet& files() { return files_; }

 private:
  const EnsembleJob* job_;
  std::vector<fs::path> inputs_;
  OutputSet files_;
};

// All files as one series, with their times in the ensemble's unit.
std::vector<ObservationRecord> read_observations(const AnalysisJob& job, const Table& settings,
                                                 const EnsembleStore& store, Remarks& remarks) {
  ObservationContext context{calendar_for_observations(store)};
  for (std::size_t field = 0; field < store.grids.size(); ++field) {
    context.quantities[store.grids[field].name] = store.standard_names[field];
  }
  for (const auto& [key, value] : settings.entries) {
    if (key.starts_with("types.")) context.quantities.try_emplace(key.substr(6));
  }
  std::vector<ObservationRecord> records;
  for (const fs::path& path : job.observations) {
    ObservationFile file = read_observation_file(path, context);
    for (std::string& warning : file.warnings) remarks.warn(std::move(warning));
    const double factor =
        file.dates || file.time_unit.empty()
            ? 1
            : Calendar{file.time_unit}.unit_seconds() / store.calendar.unit_seconds();
    for (ObservationRecord& record : file.records) record.time *= factor;
    if (!file.doubt_about_times.empty() &&
        (!store.time || std::abs(*store.time - file.records[0].time) >= 1000)) {
      remarks.warn(file.doubt_about_times);
    }
    if (records.empty()) {
      records = std::move(file.records);
    } else {
      std::ranges::move(file.records, std::back_inserter(records));
    }
  }
  release_freed_memory();
  return records;
}

// Coordinates that no attribute names are sought only if the observations need them.
bool wants_globe(const std::vector<ObservationRecord>& records) {
  return std::ranges::any_of(records, [](const ObservationRecord& record) {
    return record.source->frame == ObservationSource::Frame::globe;
  });
}

std::unique_ptr<EnsembleFile> open_static_members(const AnalysisJob& job, EnsembleSource source,
                                                  const EnsembleStore& state) {
  if (job.static_members.empty()) return nullptr;
  source.files = job.static_members;
  source.one_time = false;
  source.hints = {.member_dimension = job.ensemble.hints.member_dimension,
                  .seek_globe = source.hints.seek_globe};
  if (NetcdfFile::recognizes(source.files[0])) source.variables = names_of(state.grids);
  return EnsembleFile::open(source);
}

double start_of(const ForecastJob& job, const EnsembleStore& store) {
  if (job.time.empty()) return store.time.value_or(0);
  if (const std::optional<double> number = parse_real(job.time); number && std::isfinite(*number)) {
    return *number;
  }
  const std::optional<Date> date = Date::parse(job.time);
  if (!date || !store.calendar.origin) {
    throw InputError(Origin{"--time"}, "must be a number, or a date if the ensemble's time is one");
  }
  return store.calendar.time_of(*date);
}

}  // namespace

AnalysisReport analyze_files(const AnalysisJob& job) {
  Workspace workspace(job.team, parse_budget(job.memory), job.progress);
  const Options options = options_with(analysis_method(job.name, {"--method"}));
  Table settings = assigned_table(job, options);
  if (!job.covariance.empty()) {
    settings.set("covariance", {job.covariance.string(), {job.covariance.string()}});
    resolve_file_values(settings, {*find_option(options, "covariance")});
  }
  std::optional<Workspace::Stopwatch> watch(std::in_place, workspace,
                                            Workspace::Stage::observations);
  EnsembleSource source = job.ensemble;
  if (!job.static_members.empty()) {
    source.hints.member_dimension.clear();
  }  // It is that of the static members.
  std::unique_ptr<EnsembleFile> ensemble = EnsembleFile::open(source);
  if (ensemble->store().members < 2 && !takes_static_members(analysis_method(job.name))) {
    throw InputError(Origin{source.files.front().string()},
                     "needs at least 2 members: one per row of CSV; in netCDF, a "
                     "--member-dimension or one file each");
  }
  Remarks remarks;
  AnalysisRequest request{
      .method = job.name,
      .settings = settings.entries,
      .observations = read_observations(job, settings, ensemble->store(), remarks),
      .seed = job.seed,
      .diagnostics = !job.diagnostics.empty()};
  source.hints.seek_globe = wants_globe(request.observations);
  if (source.hints.seek_globe && NetcdfFile::recognizes(source.files[0])) {
    ensemble.reset();
    ensemble = EnsembleFile::open(source);
  }
  const std::unique_ptr<EnsembleFile> statics = open_static_members(job, source, ensemble->store());
  const std::unique_ptr<EnsembleStore> combined =
      with_static_members(ensemble->store(), statics ? &statics->store() : nullptr, request);
  EnsembleStore& store = combined ? *combined : ensemble->store();

  std::vector<fs::path> inputs = job.observations;
  inputs.insert(inputs.end(), {job.predicted, job.covariance});
  inputs.insert(inputs.end(), job.static_members.begin(), job.static_members.end());
  const std::vector<fs::path> targets = ensemble->outputs(job.out);
  JobOutputs outputs(job, std::move(inputs));
  const auto sink =
      ensemble->sink(outputs.reserve(targets, "--out"), history_line("analyze --method", job),
                     job.team, outputs.files());
  const DiagnosticsFiles diagnostics(job.diagnostics, job.observations);
  const std::vector<fs::path> diagnostic_paths = outputs.reserve(job.diagnostics, "--diagnostics");
  if (!job.predicted.empty()) {
    request.predicted =
        read_predicted_file(job.predicted, request.observations.size(), store, remarks);
  }
  for (std::string& warning : remarks.warnings) store.remarks.warn(std::move(warning));
  for (std::string& note : remarks.notes) store.remarks.note(std::move(note));
  watch.reset();

  AnalysisReport report{analyze_store(store, *sink, request, workspace,
                                      [&] { store.prepare(job.team, outputs.files(), "in"); })};
  watch.emplace(workspace, Workspace::Stage::writing);
  if (job.team.own() == 0) diagnostics.write(diagnostic_paths, request.observations, report, store);
  outputs.commit();
  watch.reset();
  report.time_taken = workspace.time_text();
  return report;
}

ForecastReport forecast_files(const ForecastJob& job) {
  Workspace workspace(job.team, parse_budget(job.memory), job.progress);
  const Table settings =
      assigned_table(job, model_options(find_named(models(), job.name, "model", {"--model"})));
  EnsembleSource source = job.ensemble;
  source.skips_constants = false;
  const std::unique_ptr<EnsembleFile> ensemble = EnsembleFile::open(source);
  EnsembleStore& store = ensemble->store();
  const double start = start_of(job, store);
  const std::vector<fs::path> targets = ensemble->outputs(job.out);
  JobOutputs outputs(job, {});
  const auto sink =
      ensemble->sink(outputs.reserve(targets, "--out"),
                     history_line(fmt::format("forecast --steps {} --model", job.steps), job),
                     job.team, outputs.files());
  Remarks remarks = store.remarks;
  const ForecastOutcome outcome =
      forecast_store(store, *sink, {job.name, settings.entries, job.steps, job.seed}, start,
                     workspace, remarks, [&] { store.prepare(job.team, outputs.files(), "in"); });
  outputs.commit();
  std::string times = fmt::format("from {:.12g} to {:.12g}", start, start + outcome.duration);
  if (store.calendar.origin) {
    times += fmt::format(" {}, which is {}", store.calendar.unit,
                         store.calendar.text_of(start + outcome.duration));
  }
  if (!store.time) {
    times += "; the file keeps no time, so give the next call --time if the model needs it";
  }
  return {outcome, std::move(remarks), std::move(times), workspace.time_text()};
}

void abandon_outputs() { OutputSet::abandon_all(); }

}  // namespace dasim
