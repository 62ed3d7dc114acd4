#include "offline/cycling/own_files.hpp"

#include <fmt/format.h>

#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/text.hpp"
#include "io/netcdf/file.hpp"
#include "io/obs_seq/obs_seq.hpp"
#include "observations/declared_instruments.hpp"
#include "offline/analysis.hpp"
#include "offline/cycling/gridded_model.hpp"
#include "offline/cycling/series_feed.hpp"
#include "offline/cycling/stored_ensemble.hpp"
#include "offline/forecast/model_fit.hpp"
#include "offline/store/memory_store.hpp"
#include "offline/time_window.hpp"
#include "recipe/sweep.hpp"

namespace dasim {

namespace {

bool is_written(const Section& section, const std::string& key) {
  return std::ranges::count(section.written, key) > 0;
}

void fill_in(Section& section, const std::string& key, Value value) {
  value.origin = section.table.origin;
  if (find_option(section.options, key) != nullptr && !is_written(section, key)) {
    section.table.set(key, std::move(value));
  }
}

bool has_recorded_observations(const Table& observations) {
  return observations.find("file") != nullptr || observations.find("files") != nullptr;
}

// Longitudes and land masks that no attribute names are sought only if the observations lie on the
// globe.
std::unique_ptr<InitialFiles> open_initial_files(const Settings& initial,
                                                 const Table& observations) {
  auto files = std::make_unique<InitialFiles>(initial);
  const Value* named = observations.find(observations.find("files") != nullptr ? "files" : "file");
  if (named == nullptr || observations.find("columns") != nullptr ||
      !NetcdfFile::recognizes(initial.texts("ensemble")[0])) {
    return files;
  }
  const auto* list = std::get_if<Value::List>(&named->data);
  ObservationContext context = observation_context(files->store(), observations);
  context.time_column = to_plain(*observations.find("time_column"));
  if (!wants_globe(
          read_observation_file(to_plain(list != nullptr ? list->front() : *named), context)
              .records)) {
    return files;
  }
  return std::make_unique<InitialFiles>(initial, true);
}

// Dates must count in the unit of a model that has one.
void share_time_unit(Section& model, Section& observations) {
  const std::string key = "time_unit";
  if (model.table.find(key) == nullptr || observations.table.find(key) == nullptr) return;
  fill_in(model, key, *observations.table.find(key));
  fill_in(observations, key, *model.table.find(key));
  require_time_unit(model.table, to_plain(*observations.table.find(key)));
}

void complete_from_ensemble(Recipe& recipe) {
  Section& initial = recipe.section("initial");
  const Value* ensemble = initial.table.find("ensemble");
  if (ensemble == nullptr) {
    share_time_unit(recipe.section("model"), recipe.section("observations"));
    return;
  }
  if (recipe.kind->name() != "cycling" ||
      recipe.section("estimate").table.find("parameters") != nullptr) {
    throw InputError(ensemble->origin,
                     "'initial.ensemble' needs the kind cycling, and no [estimate]; a parameter "
                     "can be a variable of the files");
  }
  if (!is_written(initial, "variance")) initial.table.erase("variance");
  std::ranges::find(initial.options, "variance", &Option::key)->fallback.reset();
  Section first = initial;
  for (const std::string& key : swept_keys(initial)) {
    first.table.set(key, std::get<Value::List>(initial.table.find(key)->data).front());
  }
  const std::unique_ptr<InitialFiles> opened =
      open_initial_files(first.settings(), recipe.section("observations").table);
  const InitialFiles& files = *opened;
  fill_in(initial, "time", {files.store().time.value_or(0)});
  fill_in(recipe.section("model"), "size", {static_cast<std::int64_t>(files.wet().n_elem)});
  if (const std::optional<std::string> unit = stated_time_unit(files.store())) {
    fill_in(recipe.section("model"), "time_unit", {*unit});
    require_time_unit(recipe.section("model").table, *unit);
  }
  if (files.is_perturbed()) return;
  const std::size_t members =
      files.store().members -
      (has_recorded_observations(recipe.section("observations").table) ? 0 : 1);
  for (Section& method : recipe.methods) {
    for (const char* key : {"members", "static_members"}) {
      fill_in(method, key, {static_cast<std::int64_t>(members)});
    }
  }
}

// A plain CSV file needs none of what a series can do.
bool is_series(const Settings& observations, bool has_ensemble) {
  const auto is_for_series = [](const Table::Entry& entry) {
    return find_option(observation_series_options(), entry.key.substr(0, entry.key.find('.'))) !=
           nullptr;
  };
  if (!has_recorded_observations(observations.table())) {
    for (const Table::Entry& entry : observations.table().entries) {
      if (!is_for_series(entry) || entry.key == "at_start") continue;
      observations.refuse(entry.key, "applies only together with 'files'; add that or remove this");
    }
    return false;
  }
  const bool asked = std::ranges::any_of(observations.table().entries, is_for_series);
  if (asked || observations.has("columns")) return asked;
  const std::string& path = observations.text("file");
  if (has_ensemble || ObsSeq::recognizes(path) || NetcdfFile::recognizes(path)) return true;
  const ObservationFile file =
      read_observation_file(path, {Calendar::from(observations), observations.text("time_column")});
  return std::ranges::count(file.records, ObservationRecord::Use::withhold,
                            &ObservationRecord::use) > 0;
}

class OwnFiles final : public OwnData {
 public:
  OwnFiles(const Recipe& recipe, Scenario& scenario, bool with_series)
      : model_(scenario.forecast.model), keys_(recipe.section("observations").settings()) {
    if (keys_.has("period")) period_ = keys_.real("period");
    if (const Settings initial = recipe.section("initial").settings(); initial.has("ensemble")) {
      open_ensemble(initial);
    } else {
      take_grids_of_model();
    }
    if (with_series) read_series(recipe, scenario);
    space_.emplace(
        store(),
        initial_ ? initial_->wet() : arma::regspace<arma::uvec>(0, blank_.members.n_rows - 1),
        series_ ? series_->samples : std::vector<ObservationRecord>{}, period_);
    if (!initial_ && !model_->derived_fields().empty()) space_->deriving_model = model_.get();
    if (!initial_ || (is_csv_ && model_->geometry() != nullptr)) return;
    const std::shared_ptr<const Geometry> geometry = space_->geometry();
    for (NoisyModel* one : {&scenario.forecast, &scenario.truth}) {
      one->model = std::make_shared<GriddedModel>(one->model, initial_->fields(), geometry);
    }
  }

  [[nodiscard]] bool has_ensemble() const override { return initial_ != nullptr; }
  [[nodiscard]] arma::mat states(std::size_t count, const RandomSource& random) const override {
    return initial_->states(count, seed_of_commands(random));
  }

  [[nodiscard]] bool stays_in_files(const Case& one) const override {
    const bool smooths = one.settings.has("smoother") && one.settings.flag("smoother");
    return initial_ && series_ && one.method->traits.ensemble && !one.method->traits.window &&
           !smooths && !one.settings.has("noise_variance") && one.settings.has("members") &&
           (initial_->is_divisible() || one.settings.count("members") == store().members);
  }

  void require_workable(const Case& one) const override {
    require_enough_members(one);
    const Settings model = one.scenario->model_section.settings();
    if (!stays_in_files(one)) {
      refuse_keys_of_files(one, model);
      return;
    }
    const std::size_t members = one.settings.count("members");
    if (RestartProgram::is_meant_by(model)) {
      static_cast<void>(RestartProgram(model, initial_->source(members), members));
    }
    // The first window with observations goes through the checks of `analyze`.
    const auto first =
        std::ranges::find_if(one.scenario->observations.record,
                             [](const RecordedTime& time) { return time.in_series > 0; });
    AnalysisRequest request = request_for(one, series_->window(*first));
    if (series_->setting().own.observe) {
      request.predicted.zeros(request.observations.size(), store().members);
    }
    Workspace workspace;
    observe_store(store(), request, workspace);
  }

  [[nodiscard]] std::unique_ptr<Method> method_on_files(const Case& one, const Problem& problem,
                                                        const Task& task) const override {
    return std::make_unique<StoredEnsemble>(one, *initial_, *series_, problem, task);
  }
  [[nodiscard]] std::unique_ptr<Feed> feed(const Case& one) const override {
    return make_series_feed(
        *one.scenario, *series_,
        stays_in_files(one) ? nullptr : &space_.value());  // NOLINT(*-optional-access)
  }

  [[nodiscard]] std::vector<std::filesystem::path> member_files(const Case& one) const override {
    const std::size_t members = one.settings.count("members");
    if (!initial_->is_divisible() && members != store().members) return {};
    return EnsembleFile::open(initial_->source(members))->names();
  }

  void write_members(const Method& method, double time,
                     const std::filesystem::path& folder) const override {
    if (const auto* stored = dynamic_cast<const StoredEnsemble*>(&method)) {
      stored->copy_members(folder);
    } else {
      initial_->write_states(*method.estimate().members, time, folder);
    }
  }

 private:
  [[nodiscard]] EnsembleStore& store() const {
    return initial_ ? initial_->store() : *blank_store_;
  }

  void take_grids_of_model() {
    const Layout layout = layout_of(*model_, true);
    blank_ = {arma::zeros(layout.size(), 2), layout.grids()};
    blank_store_ = std::make_unique<MemoryStore>(blank_);
  }

  // A file without coordinates lies on the model's grid or ring.
  void open_ensemble(const Settings& initial) {
    is_csv_ = !NetcdfFile::recognizes(initial.texts("ensemble")[0]);
    initial_ = open_initial_files(initial, keys_.table());
    if (initial_->wet().n_elem != model_->size()) {
      initial.refuse("ensemble",
                     fmt::format("has {} per member, not counting gaps, but the model has {}",
                                 counted(initial_->wet().n_elem, "number"),
                                 counted(model_->size(), "variable")));
    }
    require_same_grids(*model_, store().grids);
    const Geometry* geometry = model_->geometry();
    const std::optional<Grid::Axis> x = store().grids[0].axes[0];

    if (is_csv_ && geometry != nullptr) {
      std::vector<Grid> grids = layout_of(*model_, true).grids();
      grids.resize(model_->fields().size());
      initial_ = std::make_unique<InitialFiles>(initial, false, std::move(grids));
    } else if (!period_ && geometry != nullptr && geometry->periods.n_elem == 1 &&
               geometry->periods[0] > 0 && x && !x->given) {
      period_ = geometry->periods[0];
    }
    initial_->period = period_;
  }

  void read_series(const Recipe& recipe, Scenario& scenario) {
    ObservationSeries::Setting setting{keys_, scenario.prior.time, model_->dt(),
                                       keys_.has("at_start") ? keys_.flag("at_start") : !initial_,
                                       period_};
    Instruments& instruments = scenario.observations.instruments;
    instruments.response = read_response(keys_);
    if (instruments.response == Response::model) {
      if (const auto* observer = dynamic_cast<const SelfObserving*>(model_.get())) {
        setting.own = observer->own_operator();
      }
      if (!setting.own.observe) {
        keys_.refuse("operator", "is model, but this model has no operator of its own");
      }
      instruments.own_operator = setting.own.observe;
    }
    instruments.positions.zeros(1, 1);  // Each window has its own.
    series_ = std::make_unique<ObservationSeries>(std::move(setting), store());
    const Settings run = recipe.section("run").settings();
    scenario.observations.record = series_->cycles(run.has("cycles") ? run.count("cycles") : 0);
    if (store().calendar.origin) scenario.observations.dates = store().calendar;
    Remarks& remarks = scenario.observations.remarks;
    remarks = series_->remarks;
    for (const std::string& note : store().remarks.notes) remarks.warn("assumed: " + note);
    for (const std::string& warning : store().remarks.warnings) remarks.warn(warning);
    if (run.count("repeats") > 1) {
      remarks.warn(
          "all repeats see the same observations, so their standard errors are too small; repeats "
          "only vary the random numbers");
    }
    scenario.observed_types = series_->types;
  }

  void require_enough_members(const Case& one) const {
    if (!initial_) return;
    const std::string key = sample_size_key(*one.method, one.settings);
    const std::size_t most =
        (initial_->is_perturbed() ? initial_->source(0).copies : store().members) -
        (one.scenario->observations.is_twin() ? 1 : 0);
    if (!key.empty() && one.settings.count(key) > most &&
        (key != "members" || !initial_->is_perturbed())) {
      one.settings.refuse(
          key, fmt::format("exceeds the {} members that 'initial.ensemble' offers", most));
    }
    if (one.settings.has("sampling") && one.settings.text("sampling") == "exact") {
      one.settings.refuse("sampling",
                          "does not apply to members from 'initial.ensemble'; remove it");
    }
  }

  void refuse_keys_of_files(const Case& one, const Settings& model) const {
    const std::string need = fmt::format(
        "needs 'initial.ensemble', 'observations.files' and an ensemble filter whose members stay "
        "in files, which {} is not",
        one.label);
    if (RestartProgram::is_meant_by(model)) model.refuse("exchange", need);
    if (keys_.has("at_own_time") && keys_.flag("at_own_time")) keys_.refuse("at_own_time", need);
    if (keys_.has("outlier_threshold") &&
        (one.method->traits.window || one.method->name == "enoi")) {
      keys_.refuse("outlier_threshold",
                   fmt::format("needs a forecast with a spread, which {} lacks", one.label));
    }
    const Options only_on_files = file_method_options();
    for (const auto& [key, value] : one.settings.table().entries) {
      const Option* option = find_option(only_on_files, key.substr(0, key.find('.')));
      if (option != nullptr &&
          !(option->fallback && to_toml({*option->fallback}) == to_toml(value))) {
        one.settings.refuse(key, need);
      }
    }
  }

  std::shared_ptr<const Model> model_;
  Settings keys_;
  std::optional<double> period_;
  bool is_csv_ = false;
  std::unique_ptr<InitialFiles> initial_;
  // Without an initial ensemble, the model's grids with members of 0.
  Ensemble blank_;
  std::unique_ptr<MemoryStore> blank_store_;
  std::unique_ptr<ObservationSeries> series_;
  std::optional<StateSpace> space_;
};

std::shared_ptr<const OwnData> open_own_files(const Recipe& recipe, Scenario& scenario) {
  const bool has_ensemble = recipe.section("initial").table.find("ensemble") != nullptr;
  const bool with_series = recipe.kind->name() == "cycling" &&
                           is_series(recipe.section("observations").settings(), has_ensemble);
  if (has_ensemble || with_series) return std::make_shared<OwnFiles>(recipe, scenario, with_series);
  if (const Settings model = scenario.model_section.settings();
      RestartProgram::is_meant_by(model)) {
    model.refuse("exchange", "is files, which needs 'initial.ensemble' and 'observations.files'");
  }
  return nullptr;
}

}  // namespace

OwnDataReader own_data_reader() { return {complete_from_ensemble, open_own_files}; }

}  // namespace dasim
