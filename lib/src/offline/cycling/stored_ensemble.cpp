#include "offline/cycling/stored_ensemble.hpp"

#include <fmt/format.h>
#include <cmath>
#include <numeric>

#include "core/files.hpp"
#include "core/options/validation.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "offline/analysis.hpp"
#include "offline/analysis_settings.hpp"
#include "offline/cycling/series_feed.hpp"
#include "offline/forecast/forecast.hpp"
#include "offline/snapshot.hpp"
#include "offline/store/whole_states.hpp"
#include "offline/time_window.hpp"

namespace dasim {

namespace {

double log_likelihood_of(const AnalysisRequest& request, const AnalysisDetails& details) {
  std::vector<arma::uword> rows;
  std::vector<double> values;
  for (std::size_t row = 0; row < details.fits.size(); ++row) {
    if (details.fits[row].role != FitRole::used) continue;
    rows.push_back(row);
    values.push_back(request.observations[row].value);
  }
  if (rows.empty()) return no_value;
  const auto network = std::make_shared<Network>(
      Network{nullptr, Covariance::diagonal(details.variances(arma::uvec(rows))), {}});
  return EnsembleSpace(Sample(details.prior.rows(arma::uvec(rows))), {network, values})
      .log_likelihood();
}

}  // namespace

std::uint64_t seed_of_commands(const RandomSource& random) {
  return random.repeat == 0 ? random.seed : random.stream(Purpose::initial_ensemble).bits();
}

AnalysisRequest request_for(const Case& one, ObservationSeries::Window window) {
  AnalysisRequest request{one.method->name, std::move(window.settings), std::move(window.records)};
  const Options options = options_with(*one.method);
  for (const auto& [key, value] : one.settings.table().entries) {
    const Option* option = find_option(options, key.substr(0, key.find('.')));
    if (option != nullptr && key != "members" && key != "sampling") {
      request.settings.push_back({key, value});
    }
  }
  return request;
}

StoredEnsemble::StoredEnsemble(const Case& one, const InitialFiles& initial,
                               const ObservationSeries& series, Problem problem, const Task& task)
    : case_(&one),
      initial_(&initial),
      series_(&series),
      problem_(std::move(problem)),
      task_(&task),
      size_(one.settings.count("members")),
      names_(EnsembleFile::open(initial.source(size_))->names()) {
  const Settings model = one.scenario->model_section.settings();
  if (RestartProgram::is_meant_by(model)) program_.emplace(model, initial.source(size_), size_);
}

// A model may count its times from each new start, so a file's own calendar may not be the run's.
StoredEnsemble::Members StoredEnsemble::open(const std::string& stage, double time) const {
  EnsembleSource source = initial_->source(size_);
  if (!stage.empty()) {
    source.copies = 1;
    source.files = names_;
    for (std::filesystem::path& path : source.files) path = task_->folder() / stage / path;
  }
  create_folder(task_->folder());
  auto members = std::make_shared<OpenMembers>(std::move(source), task_->folder());
  EnsembleStore& store = members->store();
  const Calendar& calendar = initial_->store().calendar;
  if (store.time &&
      (store.calendar.origin != calendar.origin || store.calendar.unit != calendar.unit)) {
    store.time = time;
  }
  store.calendar = calendar;
  return members;
}

void StoredEnsemble::hold(Members members, std::string stage) {
  members_ = std::move(members);
  stage_ = std::move(stage);
  moments_ = moments_of(members_->store());
  estimate_ = {moments_(initial_->wet(), arma::uvec{0}), moments_(initial_->wet(), arma::uvec{1})};
}

void StoredEnsemble::start(const Prior& prior) {
  time_ = prior.time;
  const std::string stage = initial_->is_perturbed() ? "0/perturbed" : "";
  if (!stage.empty()) {
    initial_->write_perturbed(size_, seed_of_commands(problem_.random), task_->folder() / stage);
  }
  hold(open(stage, time_), stage);
}

bool StoredEnsemble::persist(Archive& archive) {
  Record::transfer(archive, [&](Record& record) { record("stage", stage_)("time", time_); });
  if (archive.is_reading()) hold(open(stage_, time_), stage_);
  return true;
}

// The latest checkpoint refers to the members that are held, and to no others.
void StoredEnsemble::remove_old_stages(std::size_t cycle) const {
  const std::filesystem::path held = task_->folder() / stage_;
  for (std::size_t old = std::max<std::size_t>(cycle, 3) - 3; old < cycle; ++old) {
    const std::filesystem::path folder = task_->folder() / std::to_string(old);
    if (folder != held.parent_path()) std::filesystem::remove_all(folder);
  }
}

StoredEnsemble::Members StoredEnsemble::advance(const Members& from, const Cycle& cycle,
                                                std::size_t first_step,
                                                std::size_t end_step) const {
  const std::string stage = fmt::format("{}/step-{}", cycle.number, end_step);
  const double start = without_rounding(problem_.dynamics->time_at(cycle, first_step));
  const std::size_t steps = end_step - first_step;
  if (program_) {
    std::vector<std::filesystem::path> targets = names_;
    for (std::filesystem::path& path : targets) path = task_->folder() / stage / path;
    program_->advance(from->source, from->store(), targets,
                      {start, steps, task_->lasting_folder("members"),
                       fmt::format("cycle-{:04}.log", cycle.number),
                       std::bind_front(&Task::run_programs, task_)});
    problem_.dynamics->count_steps(steps * size_);
  } else {
    from->write(task_->folder() / stage, "", [&](EnsembleSink& sink) {
      Workspace workspace;
      Remarks said_before;
      forecast_store(from->store(), sink,
                     {.steps = steps, .seed = seed_of_commands(problem_.random)}, start, workspace,
                     said_before, {}, problem_.dynamics);
    });
  }
  return open(stage, without_rounding(problem_.dynamics->time_at(cycle, end_step)));
}

void StoredEnsemble::predict(const OpenMembers& members, const std::vector<arma::uword>& rows) {
  if (rows.empty()) return;
  if (const auto& own = series_->setting().own.observe) {
    predicted_.rows(arma::uvec(rows)) = own->apply(read_points(members.store(), initial_->wet()))
                                            .eval()
                                            .rows(window_.operator_rows(arma::uvec(rows)));
    return;
  }
  AnalysisRequest request = request_for(*case_, {{}, window_.settings});
  for (const arma::uword row : rows) request.observations.push_back(window_.records[row]);
  Workspace workspace({1 + idle_threads()});
  predicted_.rows(arma::uvec(rows)) = observe_store(members.store(), request, workspace);
}

// To meet each observation at its own time, the forecast stops on its way, and runs on past the
// analysis.
void StoredEnsemble::forecast(const Cycle& cycle) {
  remove_old_stages(cycle.number);
  const RecordedTime& now = case_->scenario->observations.record[cycle.number - 1];
  window_ = series_->window(now);
  const Settings& keys = series_->setting().observations;
  const bool at_own_time = keys.has("at_own_time") && keys.flag("at_own_time");
  std::map<std::size_t, std::vector<arma::uword>> stops = {{cycle.steps, {}}};
  predicted_.reset();
  if (at_own_time || series_->setting().own.observe) {
    predicted_.set_size(window_.records.size(), size_);
  }
  for (arma::uword row = 0; row < predicted_.n_rows; ++row) {
    const double steps =
        std::round((window_.records[row].time - cycle.start_time) / series_->setting().dt);
    stops[at_own_time && !std::isnan(steps) ? static_cast<std::size_t>(std::max(steps, 0.0))
                                            : cycle.steps]
        .push_back(row);
  }
  Members members = members_;
  std::size_t done = 0;
  for (const auto& [step, rows] : stops) {
    if (step > done) members = advance(members, cycle, std::exchange(done, step), step);
    predict(*members, rows);
    if (step == cycle.steps && step > 0) {
      hold(members, fmt::format("{}/step-{}", cycle.number, step));
    }
  }
  time_ = now.time;
}

Innovation StoredEnsemble::analyze(const Cycle& cycle, const Observations& /*unused*/) {
  if (window_.records.empty()) return {};
  AnalysisRequest request = request_for(*case_, {std::move(window_.records), window_.settings});
  request.predicted = std::move(predicted_);
  request.seed = seed_of_commands(problem_.random);
  request.diagnostics = true;
  AnalysisDetails details;
  const std::string stage = fmt::format("{}/analysis", cycle.number);
  members_->write(task_->folder() / stage, "", [&](EnsembleSink& sink) {
    Workspace workspace({1 + idle_threads()});
    details = analyze_store(members_->store(), sink, request, workspace);
  });
  const arma::mat before = std::move(moments_);
  hold(open(stage, time_), stage);

  Innovation innovation;
  if (problem_.wants_likelihood) innovation.log_likelihood = log_likelihood_of(request, details);
  outcome_ = {details.count(ObservationStatus::used), details.count(ObservationStatus::missing)};
  for (ObservationFit fit : details.fits) {
    const std::optional<std::size_t> type =
        series_->number_of(details.types.names[fit.type], details.types.variables[fit.type]);
    fit.type = type.value_or(0);
    if (type) outcome_.fits.push_back(fit);
  }
  // What holds for the whole series was said before the run.
  std::ranges::copy_if(
      details.warnings, std::back_inserter(outcome_.warnings), [&](const std::string& warning) {
        return warning.find("has no effect") == std::string::npos &&
               std::ranges::count(case_->scenario->observations.remarks.warnings, warning) == 0;
      });
  if (is_last_observed(*case_->scenario, cycle.number)) {
    outcome_.snapshot = take_snapshot(members_->store().grids, before, moments_, outcome_.fits);
  }
  return innovation;
}

void StoredEnsemble::copy_members(const std::filesystem::path& folder) const {
  for (std::size_t k = 0; k < names_.size(); ++k) {
    create_folder((folder / names_[k]).parent_path());
    copy_bytes(members_->source.files[k], folder / names_[k]);
  }
}

}  // namespace dasim
