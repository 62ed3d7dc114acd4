#include "offline/time_window.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/options/values.hpp"
#include "core/text.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

// Dates must count as the ensemble's time does. If that is no date, they count from 1601, as in
// DART.
Calendar calendar_for_observations(const EnsembleStore& store) {
  return store.calendar.origin ? store.calendar : Calendar{store.calendar.unit, Date{1601, 1, 1}};
}

constexpr double one_day = 86400;

std::optional<double> middle_of(const Settings& settings, const EnsembleStore& store) {
  const Value* given = settings.table().find("time");
  if (given == nullptr) return store.time;
  if (const std::optional<double> number = as_number(*given)) return number;
  const std::optional<Date> date = Date::parse(settings.text("time"));
  if (!date) {
    settings.refuse("time", "must be a number, or a date as in 2024-02-01 or 2024-02-01T06:00");
  }
  return calendar_for_observations(store).time_of(*date);
}

struct TimeSpan {
  void add(double time) {
    first = std::min(first, time);
    last = std::max(last, time);
  }
  [[nodiscard]] bool is_empty() const { return first > last; }
  [[nodiscard]] std::string text(const EnsembleStore& store) const {
    return first == last
               ? "at " + time_text(first, store)
               : fmt::format("from {} to {}", time_text(first, store), time_text(last, store));
  }

  double first = HUGE_VAL;
  double last = -HUGE_VAL;
};

void warn_if_far(const TimeSpan& used, std::optional<double> time, const char* name,
                 double tolerance, const EnsembleStore& store, Remarks& remarks) {
  if (!time || used.is_empty() || std::max(used.last - *time, *time - used.first) <= tolerance) {
    return;
  }
  remarks.warn(
      fmt::format("the observations are {}, but {} {}; check that the files belong together, or "
                  "choose among them with --set window=W",
                  used.text(store), name, time_text(*time, store)));
}

}  // namespace

double without_rounding(double time) {
  return parse_real(fmt::format("{:.13g}", time)).value_or(time);
}

std::optional<double> width_of(const Settings& settings, const EnsembleStore& store) {
  const Value* given = settings.table().find("window");
  if (given == nullptr) return std::nullopt;
  if (const std::optional<double> number = as_number(*given)) return number;
  const std::optional<double> seconds = parse_duration(settings.text("window"));
  if (!seconds) {
    settings.refuse("window", "must be a number, or a duration such as 6h, 90min or 2d");
  }
  return *seconds / store.calendar.unit_seconds();
}

ObservationContext observation_context(const EnsembleStore& store, const Table& settings) {
  ObservationContext context{calendar_for_observations(store)};
  for (std::size_t field = 0; field < store.grids.size(); ++field) {
    context.quantities[store.grids[field].name] = store.standard_names[field];
  }
  for (const auto& [key, value] : settings.entries) {
    if (key.starts_with("types.")) context.quantities.try_emplace(key.substr(6));
  }
  return context;
}

ObservationFile in_time_of(const EnsembleStore& store, ObservationFile file, Remarks& remarks) {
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
  return file;
}

bool wants_globe(const std::vector<ObservationRecord>& records) {
  return std::ranges::any_of(records, [](const ObservationRecord& record) {
    return record.source->frame == ObservationSource::Frame::globe;
  });
}

bool is_date(double time, const EnsembleStore& store) {
  return store.calendar.origin || time * store.calendar.unit_seconds() > 36'000 * one_day;
}

std::string time_text(double time, const EnsembleStore& store) {
  return (is_date(time, store) ? calendar_for_observations(store) : store.calendar).text_of(time);
}

std::string apply_window(const std::vector<ObservationRecord>& records, const Settings& settings,
                         const EnsembleStore& store, std::vector<ObservationStatus>& status,
                         Remarks& remarks) {
  const std::optional<double> middle = middle_of(settings, store);
  const std::optional<double> width = width_of(settings, store);
  const double day = one_day / store.calendar.unit_seconds();
  const double slack = (1e-14 * std::abs(middle.value_or(0))) + (1e-9 * width.value_or(day));
  TimeSpan all;
  TimeSpan used;
  std::size_t at_start = 0;
  for (std::size_t k = 0; k < records.size(); ++k) {
    const double time = records[k].time;
    if (std::isnan(time) || status[k] > ObservationStatus::withheld) continue;
    all.add(time);
    if (width && !middle) {
      settings.refuse("window",
                      "needs a middle, and the ensemble has no time; give it with --set time=T");
    }
    if (width && middle && std::abs(time - *middle) > (*width / 2) + slack) {
      status[k] = ObservationStatus::outside_window;
      continue;
    }
    if (width && middle && *width > 0 && time < *middle - (*width / 2) + slack) ++at_start;
    used.add(time);
  }
  if (all.is_empty()) {
    if (width && !records.empty()) {
      remarks.warn("'window' has no effect, since no observation has a time");
    }
    return {};
  }
  if (!width && all.last - all.first > day + slack) {
    throw InputError(
        fmt::format("the observations run {}, which is more than a day; choose those of one "
                    "analysis with --set window=W{}",
                    all.text(store), middle ? "" : " and --set time=T"));
  }
  if (at_start > 0) {
    remarks.note(fmt::format("{} at the very start of the window, where an earlier one would end",
                             counted(at_start, "observation") + " used"));
  }
  const double tolerance = (std::max(width.value_or(0), day) / 2) + slack;
  warn_if_far(used, store.time, "the ensemble is at", tolerance, store, remarks);
  if (!store.time) warn_if_far(used, middle, "'time' is", tolerance, store, remarks);
  return (used.is_empty() ? "none in the window; the observations are " + all.text(store)
                          : used.text(store)) +
         (store.time ? "; the ensemble is at " + time_text(*store.time, store) : "");
}

}  // namespace dasim
