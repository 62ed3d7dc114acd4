#include "offline/cycling/observation_series.hpp"

#include <fmt/format.h>
#include <cmath>

#include "core/options/validation.hpp"
#include "core/text.hpp"
#include "io/obs_seq/obs_seq.hpp"
#include "offline/distances.hpp"
#include "offline/time_window.hpp"
#include "recipe/own_data.hpp"

namespace dasim {

namespace {

constexpr std::int64_t no_step = -1;
constexpr double most_series_cycles = 1e7;

std::vector<std::string> series_files(const Settings& observations) {
  return observations.has("files") ? observations.texts("files")
                                   : std::vector{observations.text("file")};
}

}  // namespace

ObservationSeries::ObservationSeries(Setting setting, EnsembleStore& store)
    : setting_(std::move(setting)), store_(&store) {
  const Settings& keys = setting_.observations;
  for (const char* key :
       {"stride", "indices", "positions", "matrix", "fields", "covariance", "columns"}) {
    if (keys.has(key)) {
      keys.refuse(key, "does not apply to a series with one observation per row; remove it");
    }
  }
  for (const std::string& path : series_files(keys)) files_.push_back({path});
  find_calendar(store);
  find_interval();
  std::map<std::string, std::size_t> idle_keys;
  for (std::size_t file = 0; file < files_.size(); ++file) check(file, idle_keys);
  for (const auto& [warning, count] : idle_keys) {
    if (count == files_.size()) remarks.warn(warning);
  }
  const std::size_t outside = counts_[no_step];
  counts_.erase(no_step);
  const std::string start = time_text(setting_.start, store);
  if (counts_.empty()) {
    keys.refuse(keys.has("files") ? "files" : "file",
                fmt::format("has no observation in any window after the initial time, which is {}; "
                            "check 'initial.time', or set 'observations.at_start'",
                            start));
  }
  if (outside > 0) {
    remarks.warn(
        fmt::format("skipping {} in no window after the initial time, which is {}{}",
                    counted(outside, "observation"), start,
                    setting_.at_start ? "" : "; 'observations.at_start' adds an analysis there"));
  }
  const std::vector<std::string> plain_names = types.names;
  for (std::size_t t = 0; t < plain_names.size(); ++t) {
    if (std::ranges::count(plain_names, plain_names[t]) > 1) {
      types.names[t] += " " + types.variables[t];
    }
  }
  types.listed = true;
}

// Dates count from the ensemble's origin, or else from that of the keys or the earliest in the
// first file.
void ObservationSeries::find_calendar(EnsembleStore& store) {
  const Settings& keys = setting_.observations;
  const bool by_keys = !store.time && !store.calendar.origin;
  if (by_keys) store.calendar = Calendar::from(keys);
  context_ = observation_context(store, keys.table());
  context_.time_column = keys.text("time_column");
  if (!by_keys || store.calendar.origin || ObsSeq::recognizes(files_[0].path)) return;
  ObservationContext open = context_;
  open.calendar = store.calendar;
  if (const std::optional<Calendar> found = read_observation_file(files_[0].path, open).dates) {
    context_.calendar = store.calendar = *found;
    remarks.warn(
        fmt::format("dates count in {} from {}, the earliest in the first file; "
                    "'observations.time_origin' names another",
                    found->unit, found->text_of(0)));
  }
}

void ObservationSeries::find_interval() {
  const Settings& keys = setting_.observations;
  width_ = width_of(keys, *store_);
  if (keys.has("every")) interval_ = static_cast<std::int64_t>(keys.count("every"));
  if (!width_) return;
  if (interval_ == 0) {
    interval_ = static_cast<std::int64_t>(whole_steps(*width_, setting_.dt).value_or(0));
  }
  if (interval_ == 0) {
    keys.refuse(
        "window",
        fmt::format(
            "is {:g} {}, which is no multiple of 'model.dt' = {:g}; change one, or give 'every'",
            *width_, store_->calendar.unit, setting_.dt));
  }
  if (*width_ > (1 + 1e-6) * static_cast<double>(interval_) * setting_.dt) {
    keys.refuse("window",
                "is longer than the time between analyses, so observations would count twice; "
                "raise 'every'");
  }
}

// A window has its end, but not its start. Without times, each file is one cycle.
std::int64_t ObservationSeries::step_of(const ObservationRecord& record, std::size_t file) const {
  const std::int64_t first = setting_.at_start ? 0 : 1;
  const Origin origin{files_[file].path.string(), record.line};
  if (std::isnan(record.time)) {
    if (interval_ == 0 && files_.size() * static_cast<std::size_t>(first + 1) > 1) {
      throw InputError(origin,
                       "has no time; to make each file one cycle, give 'observations.every'");
    }
    return (static_cast<std::int64_t>(file) + first) * interval_;
  }
  const double spacing = static_cast<double>(std::max<std::int64_t>(interval_, 1)) * setting_.dt;
  const double place = (record.time - setting_.start) / spacing;
  constexpr double slack = 1e-6;
  const double number = std::ceil(place - 0.5 - slack);
  if (number < static_cast<double>(first)) return no_step;
  if (number > (interval_ > 0 ? most_series_cycles : 1e12)) {
    throw InputError(origin, fmt::format("lies {:.3g} cycles after the initial time; check "
                                         "'initial.time' and the unit of 'model.dt'",
                                         number));
  }
  const double half = width_.value_or(0) / 2 / spacing;
  if (!width_ && std::abs(place - number) > slack) {
    throw InputError(origin, fmt::format("the time {} lies between the cycles, which come at "
                                         "multiples of {:g} after {}; give 'observations.window'",
                                         time_text(record.time, *store_), spacing,
                                         time_text(setting_.start, *store_)));
  }
  if (std::abs(place - number) > half + (2 * slack)) return no_step;
  return static_cast<std::int64_t>(number) * std::max<std::int64_t>(interval_, 1);
}

ObservationSeries::ByStep ObservationSeries::read(std::size_t file, Remarks& said) const {
  ByStep by_step;
  const bool single = store_->grids.size() == 1 && store_->grids[0].size() == 1;
  for (ObservationRecord& record :
       in_time_of(*store_, read_observation_file(files_[file].path, context_), said).records) {
    if (single && std::isnan(record.index) && std::isnan(record.place[0])) record.index = 0;
    by_step[step_of(record, file)].push_back(std::move(record));
  }
  return by_step;
}

void ObservationSeries::complete(Window& window, double time, double width) const {
  for (const Table::Entry& entry : setting_.observations.table().entries) {
    const std::string name = entry.key.substr(0, entry.key.find('.'));
    const bool shared =
        find_option(observation_type_options(), name) != nullptr || name == "variance" ||
        name == "std" || name == "distribution" ||
        (name == "degrees_of_freedom" && setting_.observations.text("distribution") == "student");
    if (shared || (name == "operator" && !setting_.own.observe)) window.settings.push_back(entry);
  }
  if (setting_.period) window.settings.push_back({"period", {*setting_.period}});
  if (std::ranges::any_of(window.records, [](const ObservationRecord& record) {
        return !std::isnan(record.time);
      })) {
    window.settings.push_back({"time", {time}});
    window.settings.push_back({"window", {width}});
  }
  if (!setting_.own.observe) return;
  window.operator_rows.set_size(window.records.size());
  for (std::size_t k = 0; k < window.records.size(); ++k) {
    ObservationRecord& record = window.records[k];
    const double index = std::exchange(record.index, ObservationRecord::absent);
    if (index != std::floor(index) || index < 0 ||
        index >= static_cast<double>(setting_.own.count)) {
      throw InputError(
          {record.source->name, record.line},
          fmt::format("needs an 'index' from 0 to {}, to pick a value of the model's operator",
                      setting_.own.count - 1));
    }
    window.operator_rows[k] = static_cast<arma::uword>(index);
    if (std::isnan(record.place[0]) && !setting_.own.positions.is_empty()) {
      std::ranges::copy(setting_.own.positions.col(window.operator_rows[k]).eval(),
                        record.place.begin());
    }
  }
}

// A file goes through all the checks of `analyze`, as one window.
void ObservationSeries::check(std::size_t file, std::map<std::string, std::size_t>& idle_keys) {
  Window whole;
  File& own = files_[file];
  for (auto& [step, records] : read(file, remarks)) {
    counts_[step] += records.size();
    if (step == no_step) continue;
    if (own.last_step < 0) own.first_step = step;
    own.last_step = step;
    std::ranges::move(records, std::back_inserter(whole.records));
  }
  complete(whole, setting_.start, 1e30);
  const auto with_height = std::ranges::find_if(
      whole.records, [](const ObservationRecord& record) { return !record.heights.empty(); });
  if (with_height != whole.records.end()) samples.push_back(*with_height);
  if (samples.empty() && !whole.records.empty()) samples.push_back(whole.records[0]);
  AnalysisRequest request{"etkf", whole.settings, std::move(whole.records)};
  if (setting_.own.observe) request.predicted.zeros(request.observations.size(), store_->members);
  Remarks said;
  const AnalysisSettings settings(request, 2, said);
  const ObservationRows rows(request, settings,
                             layout_of(*store_, settings.all, request.observations), *store_, said);
  for (const ObservationRows::Group& group : rows.groups) {
    if (!type_numbers_.try_emplace({group.type, group.variable}, types.names.size()).second) {
      continue;
    }
    types.names.push_back(group.type.empty() ? "all" : group.type);
    types.variables.push_back(group.variable);
  }
  for (const std::string& note : said.notes) remarks.warn("assumed: " + note);
  for (const std::string& warning : said.warnings) {
    if (warning.find("has no effect") == std::string::npos) remarks.warn(warning);
    if (warning.find("has no effect") != std::string::npos) {
      ++idle_keys[warning.substr(0, warning.find(';'))];
    }
  }
}

std::vector<RecordedTime> ObservationSeries::cycles(std::size_t at_least) const {
  std::vector<RecordedTime> all;
  const auto add = [&](std::int64_t step) {
    const auto count = counts_.find(step);
    all.push_back(
        {.step = static_cast<std::size_t>(step),
         .time = without_rounding(setting_.start + (static_cast<double>(step) * setting_.dt)),
         .in_series = count == counts_.end() ? 0 : count->second});
  };
  if (interval_ == 0) {
    for (const auto& [step, count] : counts_) add(step);
    return all;
  }
  at_least = std::min(at_least, static_cast<std::size_t>(most_series_cycles));
  for (std::int64_t step = setting_.at_start ? 0 : interval_;
       step <= counts_.rbegin()->first || all.size() < at_least; step += interval_) {
    add(step);
  }
  return all;
}

ObservationSeries::Window ObservationSeries::window(const RecordedTime& cycle) const {
  Window found;
  const auto step = static_cast<std::int64_t>(cycle.step);
  for (std::size_t file = 0; file < files_.size(); ++file) {
    if (step < files_[file].first_step || step > files_[file].last_step) continue;
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<const ByStep> loaded = files_[file].loaded.lock();
    if (Remarks said_before; !loaded) {
      files_[file].loaded = loaded = std::make_shared<const ByStep>(read(file, said_before));
    }
    if (const auto own = loaded->find(step); own != loaded->end()) {
      std::ranges::copy(own->second, std::back_inserter(found.records));
    }
    found.files.push_back(std::move(loaded));
  }
  // The records have been chosen already, so the width only keeps `analyze` from asking for one.
  complete(found, cycle.time, 2 * width_.value_or(setting_.dt));
  return found;
}

std::optional<std::size_t> ObservationSeries::number_of(const std::string& type,
                                                        const std::string& variable) const {
  const auto known = type_numbers_.find({type, variable});
  return known == type_numbers_.end() ? std::nullopt : std::optional(known->second);
}

}  // namespace dasim
