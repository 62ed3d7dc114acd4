#include "experiment/observation_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/registry.hpp"
#include "io/obs_seq.hpp"
#include "models/self_observing.hpp"
#include "numerics/covariance_settings.hpp"

namespace dasim {
namespace {

std::vector<Site> read_sites(const Settings& settings, const SiteFinder& finder) {
  std::vector<Site> sites;
  const bool by_position = settings.has("positions");
  try {
    if (by_position) {
      for (const double x : settings.reals("positions")) sites.push_back(finder.at_position(x));
    } else if (settings.has("indices")) {
      for (const auto i : settings.counts("indices")) {
        sites.push_back(finder.at_index(static_cast<double>(i)));
      }
    } else {
      const std::size_t stride = settings.has("stride") ? settings.count("stride") : 1;
      for (std::size_t i = 0; i < finder.state_size(); i += stride) sites.push_back({i, i, 0});
    }
  } catch (const InputError& error) {
    settings.refuse(by_position ? "positions" : "indices", error.what());
  }
  return sites;
}

// The nodes of a field whose coordinates are among those given for each axis.
arma::uvec chosen_nodes(const Settings& settings, const Model& model, const Field& field) {
  arma::uvec nodes = arma::regspace<arma::uvec>(0, field.size - 1);
  for (const auto& [key, axis] : {std::pair("x", 0U), std::pair("z", 1U)}) {
    if (!settings.has(key)) continue;
    if (model.geometry() == nullptr || axis >= model.geometry()->periods.n_elem) {
      settings.refuse(key, "is not an axis of this model");
    }
    const arma::vec at = model.geometry()->coordinates(arma::uvec{axis}, nodes + field.first).t();
    arma::uvec kept;
    for (const double wanted : settings.reals(key)) {
      const arma::vec gaps = arma::abs(at - wanted);
      const arma::uvec hits = arma::find(gaps <= 1e-6 * arma::range(at));
      if (hits.is_empty()) {
        settings.refuse(key, fmt::format("holds {}, where there is no node; the nearest is at {}",
                                         wanted, at(gaps.index_min())));
      }
      kept = arma::join_cols(kept, hits);
    }
    nodes = arma::unique(nodes(kept)).eval();
  }
  return nodes;
}

void add_field_sites(const Settings& settings, const Model& model, const SiteFinder& finder,
                     Instruments& instruments) {
  std::vector<Field> fields = model.fields();
  const std::size_t own = fields.size();
  for (const std::string& name : model.derived_fields()) {
    fields.push_back({name, fields.back().first + fields.back().size, fields.front().size});
  }
  std::vector<Site> places;
  for (const std::string& name : settings.texts("fields")) {
    const Field& field = find_named(fields, name, "field", settings.table().find("fields")->origin);
    const bool derived = &field >= fields.data() + own;
    const Field& grid = derived ? fields.front() : field;
    if (derived) instruments.deriving_model = &model;
    for (const arma::uword node : chosen_nodes(settings, model, grid)) {
      instruments.sites.push_back({field.first + node, field.first + node, 0});
      places.push_back({grid.first + node, grid.first + node, 0});
    }
  }
  if (places.empty()) settings.refuse("fields", "is empty; name at least one");
  instruments.positions = finder.positions(places);
}

// The network picks among the operator's values as it otherwise would among the variables.
void use_own_operator(const Settings& settings, const Model& model, Instruments& instruments) {
  const auto* observer = dynamic_cast<const SelfObserving*>(&model);
  const SelfObserving::OwnOperator own =
      observer != nullptr ? observer->own_operator() : SelfObserving::OwnOperator{};
  if (!own.observe) {
    settings.refuse("operator",
                    "is model, but only a plug-in with dasim_observe has an operator of its own");
  }
  for (const char* key : {"positions", "matrix", "fields"}) {
    if (settings.has(key)) {
      settings.refuse(key, "does not apply to the model's own operator; use 'indices' or 'stride'");
    }
  }
  const Geometry places{own.positions, arma::zeros(own.positions.n_rows)};
  const SiteFinder finder(own.count, own.positions.is_empty() ? nullptr : &places);
  instruments.own_operator = own.observe;
  instruments.sites = read_sites(settings, finder);
  instruments.positions = finder.positions(instruments.sites);
}

// A speed lies where its first component does.
void pair_components(const Settings& settings, Instruments& instruments) {
  if (instruments.rows() % 2 != 0 ||
      (settings.has("fields") && settings.texts("fields").size() != 2)) {
    settings.refuse("operator", "is speed, which needs an even number of sites, or two fields");
  }
  const std::size_t count = instruments.size();
  arma::uvec firsts = arma::regspace<arma::uvec>(0, count - 1);
  if (settings.has("fields")) {
    const std::vector<Site> by_field = instruments.sites;
    for (std::size_t k = 0; k < 2 * count; ++k) {
      instruments.sites[k] = by_field[((k % 2) * count) + (k / 2)];
    }
  } else {
    firsts *= 2;
  }
  if (!instruments.positions.is_empty()) {
    instruments.positions = instruments.positions.cols(firsts).eval();
  }
}

Instruments declared_instruments(const Settings& settings, const Model& model,
                                 const SiteFinder& finder) {
  Instruments instruments{.response = read_response(settings)};
  if (instruments.response == Response::model) {
    use_own_operator(settings, model, instruments);
  } else if (settings.has("matrix")) {
    instruments.matrix = settings.matrix("matrix");
    if (instruments.matrix.n_cols != finder.state_size()) {
      settings.refuse("matrix", fmt::format("needs {} per row, one for each variable",
                                            counted(finder.state_size(), "number")));
    }
  } else if (settings.has("fields")) {
    add_field_sites(settings, model, finder, instruments);
  } else {
    instruments.sites = read_sites(settings, finder);
    instruments.positions = finder.positions(instruments.sites);
  }
  if (instruments.response == Response::speed) pair_components(settings, instruments);
  instruments.error = read_error_covariance(settings, instruments.size());
  return instruments;
}

// A long file brings its own network. Rows with the same place and variance are one instrument,
// whose number replaces the record's place.
Instruments instruments_of_long_file(ObservationFile& file, const Settings& settings,
                                     const SiteFinder& finder) {
  for (const char* key : {"stride", "indices", "positions", "matrix", "fields", "covariance"}) {
    if (settings.has(key)) {
      settings.refuse(key,
                      "does not apply to a file with one observation per row; remove it, or "
                      "name the file's 'columns'");
    }
  }
  if (read_response(settings) == Response::speed || read_response(settings) == Response::model) {
    settings.refuse("operator", "needs a file with one row per time; name its 'columns'");
  }
  const auto names_variable = [](const ObservationRecord& record) {
    return !record.variable.empty();
  };
  if (const auto named = std::ranges::find_if(file.records, names_variable);
      named != file.records.end()) {
    throw InputError({file.source, named->line},
                     "only `dasim analyze` takes the name of a variable; remove that column, and "
                     "count 'index' through the whole state");
  }
  if (file.place == ObservationFile::Place::none && finder.state_size() > 1) {
    throw InputError(Origin{file.source}, "needs a column 'index' or 'position'");
  }
  if (file.has_variances && (settings.has("variance") || settings.has("std"))) {
    settings.refuse(settings.has("std") ? "std" : "variance",
                    "does not apply, because the file gives the errors; remove it");
  }
  const double shared_variance =
      file.has_variances ? 0 : read_error_covariance(settings, 1).variances()(0);

  Instruments instruments{.response = read_response(settings)};
  std::vector<double> variances;
  std::map<std::pair<double, double>, std::size_t> known;
  for (ObservationRecord& record : file.records) {
    if (std::isnan(record.value)) continue;
    if (file.place == ObservationFile::Place::none) record.place = 0;
    const double variance = file.has_variances ? record.variance : shared_variance;
    const auto [entry, is_new] = known.try_emplace({record.place, variance}, variances.size());
    if (is_new) {
      instruments.sites.push_back(site_of(record, file, finder));
      variances.push_back(variance);
    }
    record.place = static_cast<double>(entry->second);
  }
  if (variances.empty()) throw InputError(Origin{file.source}, "every 'value' is missing");
  instruments.positions = finder.positions(instruments.sites);
  instruments.error = Covariance::diagonal(variances);
  return instruments;
}

std::vector<RecordedTime> group_by_time(const ObservationFile& file, double initial_time,
                                        double dt) {
  std::map<std::size_t, RecordedTime> times;
  for (const ObservationRecord& record : file.records) {
    const double time = std::isnan(record.time) ? initial_time : record.time;
    const std::optional<std::size_t> step = whole_steps(time - initial_time, dt);
    if (!step) {
      throw InputError({file.source, record.line},
                       time < initial_time
                           ? fmt::format("the time {} lies before 'initial.time', which is {}",
                                         time, initial_time)
                           : fmt::format("the time {} is no multiple of 'model.dt' = {} after "
                                         "'initial.time' = {}; change one of them",
                                         time, dt, initial_time));
    }
    RecordedTime& group = times.try_emplace(*step, RecordedTime{*step, time}).first->second;
    if (std::isnan(record.value)) {
      ++group.missing;
    } else {
      group.instruments.push_back(static_cast<arma::uword>(record.place));
      group.values.push_back(record.value);
    }
  }
  std::vector<RecordedTime> ordered;
  ordered.reserve(times.size());
  for (auto& [step, group] : times) ordered.push_back(std::move(group));
  return ordered;
}

// With correlated errors, one instrument twice at a time would make R singular.
void require_single_reports(const std::vector<RecordedTime>& record, const std::string& source) {
  for (const RecordedTime& group : record) {
    if (arma::uvec(arma::unique(arma::uvec(group.instruments))).n_elem < group.instruments.size()) {
      throw InputError(Origin{source},
                       fmt::format("the time {} has two rows; keep one", group.time));
    }
  }
}

}  // namespace

ObservationPlan::ObservationPlan(const Settings& settings, const Model& model,
                                 double initial_time) {
  const SiteFinder finder(model.size(), model.geometry());
  if (!settings.has("file")) {
    instruments = declared_instruments(settings, model, finder);
    every = settings.count("every");
    return;
  }
  const std::string& path = settings.text("file");
  const std::string& time_column = settings.text("time_column");
  if (ObsSeq::recognizes(path)) {
    settings.refuse("file", "is an obs_seq file, which only `dasim analyze` and `inspect` read");
  }
  Calendar calendar{settings.text("time_unit")};
  if (settings.has("time_origin")) {
    calendar.origin = Date::parse(settings.text("time_origin"));
    if (!calendar.origin) {
      settings.refuse("time_origin", "must be a date, as in 2024-02-01 or 2024-02-01T06:00");
    }
  }
  if (!settings.has("columns")) {
    ObservationFile file = read_long_observations(path, time_column, calendar);
    time_units = file.time_units;
    instruments = instruments_of_long_file(file, settings, finder);
    record = group_by_time(file, initial_time, model.dt());
    return;
  }
  instruments = declared_instruments(settings, model, finder);
  const std::vector<std::string> columns = settings.texts("columns");
  if (columns.size() != instruments.size()) {
    settings.refuse(
        "columns",
        fmt::format("names {}, but the network has {}; say with 'indices' or "
                    "'positions' what each column observes",
                    counted(columns.size(), "column"), counted(instruments.size(), "observation")));
  }
  const ObservationFile file = read_wide_observations(path, time_column, columns, calendar);
  time_units = file.time_units;
  record = group_by_time(file, initial_time, model.dt());
  if (!instruments.error.is_diagonal()) require_single_reports(record, path);
}

Site site_of(const ObservationRecord& record, const ObservationFile& file,
             const SiteFinder& finder) {
  const bool by_position = file.place == ObservationFile::Place::position;
  try {
    return by_position ? finder.at_position(record.place) : finder.at_index(record.place);
  } catch (const InputError& error) {
    throw InputError({file.source, record.line},
                     fmt::format("'{}' {}", by_position ? "position" : "index", error.what()));
  }
}

std::optional<std::size_t> whole_steps(double duration, double dt) {
  const double steps = std::round(duration / dt);
  if (steps < 0 || steps > 1e12 || std::abs((duration / dt) - steps) > 1e-6) return std::nullopt;
  return static_cast<std::size_t>(steps);
}

}  // namespace dasim
