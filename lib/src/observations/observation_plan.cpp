#include "observations/observation_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "io/csv/observation_table.hpp"
#include "numerics/covariance_settings.hpp"
#include "observations/declared_instruments.hpp"
#include "observations/locator.hpp"

namespace dasim {
namespace {

// Refuses the keys that describe a network, since a file with one observation per row has its own.
void refuse_network_keys(const Settings& settings) {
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
}

Layout::Site site_on_grid(const Locator& locator, const ObservationRecord& record,
                          const Layout& layout, const std::string& source, Remarks& remarks) {
  try {
    Place place{};
    const Spot spot = locator.locate(record, place, remarks);
    Layout::Site site = layout.site(spot, place);
    if (!site.stencil) throw InputError("this place lies off the model's grid; remove the row");
    return site;
  } catch (const InputError& error) {
    throw InputError({source, record.line}, error.what());
  }
}

// Rows with the same variable, place and variance are one instrument. Each row's index is replaced
// by the number of its instrument.
// The error variance of all rows, or none if the file gives each row its own.
std::optional<double> common_variance(const ObservationFile& file, const Settings& settings) {
  if (std::ranges::all_of(file.records,
                          [](const auto& record) { return std::isnan(record.variance); })) {
    return read_error_covariance(settings, 1).variances()(0);
  }
  if (settings.has("variance") || settings.has("std")) {
    settings.refuse(settings.has("std") ? "std" : "variance",
                    "does not apply, because the file gives the errors; remove it");
  }
  return std::nullopt;
}

Instruments instruments_of_long_file(ObservationFile& file, const Settings& settings,
                                     const Model& model, Remarks& remarks) {
  refuse_network_keys(settings);
  const auto any = [&](const auto& has) { return std::ranges::any_of(file.records, has); };
  if (!any([](const auto& record) { return !std::isnan(record.value); })) {
    throw InputError(Origin{file.source}, "every 'value' is missing");
  }
  const std::optional<double> common = common_variance(file, settings);
  const bool placed = any([](const auto& record) { return !std::isnan(record.place[0]); });
  const bool indexed = any([](const auto& record) { return !std::isnan(record.index); });

  const Layout layout = layout_of(
      model, any([](const auto& record) { return !record.variable.empty(); }) ||
                 (placed && model.geometry() != nullptr && model.geometry()->periods.n_elem > 1));
  const Locator locator(layout);

  std::vector<Layout::Site> sites;
  std::vector<double> variances;
  std::map<std::pair<std::string, std::array<std::uint64_t, 5>>, std::size_t> known;
  for (ObservationRecord& record : file.records) {
    if (std::isnan(record.value)) continue;
    if (!placed && std::isnan(record.index)) {
      if (model.size() > 1) {
        throw InputError({file.source, indexed ? record.line : 0},
                         "needs a column 'index' or 'position', with a number in each row");
      }
      record.index = 0;
    }
    const double variance = common.value_or(record.variance);
    // Compared as bits, because NaN has no order.
    const auto numbers = std::bit_cast<std::array<std::uint64_t, 5>>(
        std::array{variance, record.index, record.place[0], record.place[1],
                   record.heights.empty() ? record.place[2] : record.heights[0].value});
    const auto [entry, is_new] = known.try_emplace({record.variable, numbers}, sites.size());
    if (is_new) {
      sites.push_back(site_on_grid(locator, record, layout, file.source, remarks));
      variances.push_back(variance);
    }
    record.index = static_cast<double>(entry->second);
  }
  Instruments instruments{.response = read_response(settings),
                          .error = Covariance::diagonal(variances)};
  add_sites(sites, layout, model, instruments);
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
      group.instruments.push_back(static_cast<arma::uword>(record.index));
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

ObservationPlan::ObservationPlan(const Settings& settings, const Model& model, double initial_time,
                                 std::uint64_t seed) {
  if (!settings.has("file")) {
    instruments = declared_instruments(settings, model, seed);
    if (settings.has("offsets")) offsets = settings.count("offsets");
    at_start = settings.has("at_start") && settings.flag("at_start");
    every = settings.count("every");
    return;
  }
  const std::string& path = settings.text("file");

  const ObservationContext context{Calendar::from(settings), settings.text("time_column")};
  const auto take = [&](const ObservationFile& file) {
    if (file.records.empty()) throw InputError(Origin{path}, "no observations follow the header");
    dates = file.dates;
    remarks.warnings = file.warnings;

    if (!file.doubt_about_times.empty()) remarks.warn(file.doubt_about_times);
  };
  if (!settings.has("columns")) {
    ObservationFile file = read_long_observations(path, context);
    take(file);
    instruments = instruments_of_long_file(file, settings, model, remarks);
    record = group_by_time(file, initial_time, model.dt());
    return;
  }
  instruments = declared_instruments(settings, model, seed);
  const std::vector<std::string> columns = settings.texts("columns");
  if (columns.size() != instruments.size()) {
    settings.refuse(
        "columns",
        fmt::format("names {}, but the network has {}; say with 'indices' or "
                    "'positions' what each column observes",
                    counted(columns.size(), "column"), counted(instruments.size(), "observation")));
  }
  const ObservationFile file = read_wide_observations(path, columns, context);
  take(file);
  record = group_by_time(file, initial_time, model.dt());
  if (!instruments.error.is_diagonal()) require_single_reports(record, path);
}

std::optional<std::size_t> whole_steps(double duration, double dt) {
  const double steps = std::round(duration / dt);
  if (steps < 0 || steps > 1e12 || std::abs((duration / dt) - steps) > 1e-6) return std::nullopt;
  return static_cast<std::size_t>(steps);
}

}  // namespace dasim
