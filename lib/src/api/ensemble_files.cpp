#include "api/ensemble_files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "api/analysis_page.hpp"
#include "api/diagnostics.hpp"
#include "api/predicted_file.hpp"
#include "core/files.hpp"
#include "core/memory.hpp"
#include "core/options/conditions.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/platform.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "io/csv/observation_table.hpp"
#include "io/observation_file.hpp"
#include "io/output_set.hpp"
#include "io/toml_file.hpp"
#include "models/registry.hpp"
#include "numerics/sample.hpp"
#include "offline/analysis_settings.hpp"
#include "offline/forecast/forecast.hpp"
#include "offline/forecast/restart_program.hpp"
#include "offline/perturbation.hpp"
#include "offline/store/ensemble_file.hpp"
#include "offline/store/whole_states.hpp"
#include "offline/time_window.hpp"
#include "recipe/file_values.hpp"
#include "recipe/scenario.hpp"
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
  for (const auto& [key, value] : job.entries) override_key(table, options, key, value);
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
  JobOutputs(const EnsembleJob& job, std::vector<fs::path> inputs, bool into_folder)
      : job_(&job),
        inputs_(std::move(inputs)),
        files_(std::to_string(job.team.gather(getpid())[0]), into_folder ? job.out : "") {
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
  const ObservationContext context = observation_context(store, settings);
  std::vector<ObservationRecord> records;
  if (job.observation_cells) {
    return in_time_of(store, read_long_observations(*job.observation_cells, context), remarks)
        .records;
  }
  for (const fs::path& path : job.observations) {
    ObservationFile file = in_time_of(store, read_observation_file(path, context), remarks);
    if (records.empty()) {
      records = std::move(file.records);
    } else {
      std::ranges::move(file.records, std::back_inserter(records));
    }
  }
  release_freed_memory();
  return records;
}

std::unique_ptr<EnsembleFile> open_static_members(const AnalysisJob& job, EnsembleSource source,
                                                  const EnsembleStore& state) {
  if (job.static_members.empty() && job.static_values == nullptr) return nullptr;
  source.files = job.static_members;
  source.members = job.static_values;
  source.one_time = false;
  source.hints = {.member_dimension = job.ensemble.hints.member_dimension,
                  .seek_globe = source.hints.seek_globe};
  if (source.is_netcdf()) source.variables = names_of(state.grids);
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

// The members' folders and logs stay beside the output.
ForecastOutcome run_restart_program(const ForecastJob& job, const Settings& model,
                                    const EnsembleStore& store,
                                    const std::vector<fs::path>& targets, double start) {
  static_cast<void>(NoisyModel(model));
  const RestartProgram program(model, job.ensemble, store.members);
  const fs::path out = job.out.has_filename() ? job.out : job.out.parent_path();
  program.advance(job.ensemble, store, targets,
                  {start, job.steps, out.string() + "-members", "forecast.log",
                   [&](std::vector<ProgramRun>& runs) { run_programs(runs, job.team.threads); }});
  return {static_cast<double>(job.steps) * model.real("dt"), start};
}

}  // namespace

// The first four counts always stand there. Each may have parts, which are named after it.
std::string AnalysisReport::counts_text() const {
  using Status = ObservationStatus;
  const auto parts = [&](std::initializer_list<Status> kinds) {
    std::vector<std::string> found;
    for (const Status kind : kinds) {
      if (count(kind) > 0) found.push_back(fmt::format("{} {}", count(kind), status_name(kind)));
    }
    return join(found);
  };
  const std::string further =
      parts({Status::withheld, Status::outside_window, Status::out_of_reach});
  const std::string within =
      parts({Status::flagged, Status::left_out, Status::not_predicted, Status::at_gap});
  return fmt::format("{} used, {} missing, {} off the grid, {} rejected{}{}", count(Status::used),
                     count(Status::missing) + count(Status::flagged) + count(Status::left_out) +
                         count(Status::not_predicted),
                     count(Status::off_grid) + count(Status::at_gap), count(Status::rejected),
                     further.empty() ? "" : ", " + further,
                     within.empty() ? "" : "; of these, " + within);
}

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
    throw InputError(source.origin(),
                     "needs at least 2 members: one per row of CSV; in netCDF, a "
                     "--member-dimension or one file each");
  }
  Remarks remarks;
  AnalysisRequest request{
      .method = job.name,
      .settings = settings.entries,
      .observations = read_observations(job, settings, ensemble->store(), remarks),
      .seed = job.seed,
      .diagnostics = !job.diagnostics.empty() || !job.report.empty()};
  source.hints.seek_globe = wants_globe(request.observations);
  if (source.hints.seek_globe && source.is_netcdf()) {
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
  JobOutputs outputs(job, std::move(inputs), targets.size() > 1);
  const auto sink =
      ensemble->sink(outputs.reserve(targets, "--out"), history_line("analyze --method", job),
                     job.team, outputs.files());
  const DiagnosticsFiles diagnostics(job.diagnostics, job.observations);
  const std::vector<fs::path> diagnostic_paths = outputs.reserve(job.diagnostics, "--diagnostics");
  const std::vector<fs::path> page =
      outputs.reserve(std::vector(job.report.empty() ? 0 : 1, job.report), "--report");
  if (!job.predicted.empty()) {
    request.predicted =
        read_predicted_file(job.predicted, request.observations.size(), store, remarks);
  }
  if (job.predicted_values) {
    require_predictions_fit(*job.predicted_values, request.observations.size(), store,
                            {"predicted"});
    request.predicted = *job.predicted_values;
  }
  for (std::string& warning : remarks.warnings) store.remarks.warn(std::move(warning));
  for (std::string& note : remarks.notes) store.remarks.note(std::move(note));
  watch.reset();

  AnalysisReport report{analyze_store(store, *sink, request, workspace,
                                      [&] { store.prepare(job.team, outputs.files(), "in"); })};
  watch.emplace(workspace, Workspace::Stage::writing);
  if (job.team.own() == 0) diagnostics.write(diagnostic_paths, request.observations, report, store);
  if (!page.empty()) {
    const std::unique_ptr<EnsembleStore> after = sink->reopen();
    if (job.team.own() == 0) {
      write_analysis_page(page[0], outputs.files().scratch("figures"),
                          history_line("analyze --method", job), store, *after, report);
    }
  }
  outputs.commit();
  watch.reset();
  report.time_taken = workspace.time_text();
  return report;
}

ForecastReport forecast_files(const ForecastJob& job) {
  Workspace workspace(job.team, parse_budget(job.memory), job.progress);
  const Table settings =
      assigned_table(job, model_options(find_registered(models(), job.name, "model", {"--model"})));
  EnsembleSource source = job.ensemble;
  source.skips_constants = false;
  const std::unique_ptr<EnsembleFile> ensemble = EnsembleFile::open(source);
  EnsembleStore& store = ensemble->store();
  const double start = start_of(job, store);
  const std::vector<fs::path> targets = ensemble->outputs(job.out);
  JobOutputs outputs(job, {}, targets.size() > 1);
  const std::vector<fs::path> hidden = outputs.reserve(targets, "--out");
  const ForecastRequest request{job.name, settings.entries, job.steps, job.seed};
  Remarks remarks = store.remarks;
  ForecastOutcome outcome;
  if (has_value(settings, "exchange", {"files"}) && source.members == nullptr) {
    outcome = run_restart_program(
        job, model_settings(request, store, Layout(store.grids, {}).size()), store, hidden, start);
  } else {
    const auto sink = ensemble->sink(
        hidden, history_line(fmt::format("forecast --steps {} --model", job.steps), job), job.team,
        outputs.files());
    // The other threads help with the members.
    parallel_for(1, job.team.threads, [&](std::size_t) {
      outcome = forecast_store(store, *sink, request, start, workspace, remarks,
                               [&] { store.prepare(job.team, outputs.files(), "in"); });
    });
  }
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

std::vector<std::pair<std::string, double>> perturb_files(const PerturbationJob& job) {
  const Settings settings(assigned_table(job, perturb_options()), perturb_options());
  EnsembleSource source = job.ensemble;
  source.hints.seek_globe = true;
  const std::unique_ptr<EnsembleFile> copies = open_to_perturb(source, settings, job.members);
  EnsembleStore& store = copies->store();
  Perturbation noise(store, settings,
                     settings.has("period") ? std::optional(settings.real("period")) : std::nullopt,
                     job.seed);
  const std::vector<fs::path> targets = copies->outputs(job.out);
  JobOutputs outputs(job, {}, targets.size() > 1);
  const auto sink = copies->sink(outputs.reserve(targets, "--out"),
                                 history_line("perturb --members", job), {}, outputs.files());
  store.prepare({}, outputs.files(), "in");
  arma::mat sums(store.grids.size(), 2);
  write_whole(store, *sink, store.time,
              [&](std::size_t field, const Slab& slab, const arma::uvec& points) {
                arma::mat members = noise.members_at(field, slab, points);
                const arma::vec variance = Sample(members).variance();
                const arma::vec wet = variance(arma::find_finite(variance));
                sums.row(field) += arma::rowvec{arma::accu(wet), static_cast<double>(wet.n_elem)};
                return members;
              });
  outputs.commit();
  std::vector<std::pair<std::string, double>> spreads;
  spreads.reserve(sums.n_rows);
  for (std::size_t field = 0; field < sums.n_rows; ++field) {
    spreads.emplace_back(store.grids[field].name, std::sqrt(sums(field, 0) / sums(field, 1)));
  }
  return spreads;
}

void abandon_outputs() { OutputSet::abandon_all(); }

}  // namespace dasim
