#include "offline/observation_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/no_value.hpp"
#include "core/registry.hpp"
#include "numerics/covariance_settings.hpp"
#include "observations/error_law.hpp"
#include "offline/time_window.hpp"

namespace dasim {
namespace {

ObservationStatus first_status(const ObservationRecord& record, const Locator& locator) {
  if (locator.is_left_out(record)) return ObservationStatus::left_out;
  if (std::isnan(record.value)) return ObservationStatus::missing;
  if (record.use == ObservationRecord::Use::flagged) return ObservationStatus::flagged;
  return record.use == ObservationRecord::Use::withhold ? ObservationStatus::withheld
                                                        : ObservationStatus::used;
}

// A series of calls may use the same keys, though not every type reports each time.
void warn_of_absent_types(const ObservationRows& rows, const Settings& settings, Remarks& remarks) {
  std::set<std::string> names;
  for (const ObservationRows::Group& group : rows.groups) {
    names.insert({group.type, group.variable});
  }
  for (const ObservationRecord& record : *rows.records) names.insert(record.variable);
  names.erase("");
  for (const char* table : {"types", "updates", "std_of", "error_factor", "localization_of",
                            "vertical_localization_of"}) {
    for (const auto& [type, value] : settings.mapping(table).entries) {
      if (names.contains(type) || rows.size() == 0) continue;
      remarks.warn(fmt::format("'{}.{}' has no effect, since no observation is of that type; {}",
                               table, type, suggest(type, {names.begin(), names.end()})));
    }
  }
}

Conversion conversion_to(const Grid& grid, const std::string& units, Remarks& remarks) {
  if (const std::optional<Conversion> line = unit_conversion(units, grid.units)) {
    if (line->factor != 1 || line->offset != 0) {
      remarks.note(fmt::format("observations of '{}' are converted from {} to {}", grid.name, units,
                               grid.units));
    }
    // Salinity is written with the units 1 and 1e-3 alike.
    if (!parse_real(units) || !parse_real(grid.units) || line->factor == 1) return *line;
    throw InputError(
        fmt::format("is in the units '{}', and '{}' in '{}', which may or may not mean the same; "
                    "make them agree",
                    units, grid.name, grid.units));
  }
  if (is_known_unit(units) && is_known_unit(grid.units)) {
    throw InputError(fmt::format("is in {}, but '{}' is in {}; check which variable it observes",
                                 units, grid.name, grid.units));
  }
  if (!units.empty() && !grid.units.empty() && lowercase(units) != lowercase(grid.units)) {
    remarks.note(
        fmt::format("the observations' unit '{}' is taken to be that of '{}', which is '{}'", units,
                    grid.name, grid.units));
  }
  return {};
}

// Errors in the settings take precedence over those of the rows.
void find_errors(ObservationRows& rows, const AnalysisSettings& settings) {
  const bool general =
      rows.size() > 0 &&
      (settings.all.has("variance") || settings.all.has("std") || settings.all.has("covariance"));
  const Covariance stated =
      general ? read_error_covariance(settings.all, rows.size()) : Covariance();
  std::vector<std::pair<std::optional<double>, double>> of_group;
  of_group.reserve(rows.groups.size());
  for (const auto& group : rows.groups) {
    of_group.emplace_back(
        settings.number_for("std_of", group.type, group.variable),
        group.to_field.factor *
            settings.number_for("error_factor", group.type, group.variable).value_or(1));
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto& [deviation, factor] = of_group[rows.group[k]];
    double variance = general ? stated.variances()[k] : (*rows.records)[k].variance;
    if (deviation) variance = *deviation * *deviation;
    rows.variances[k] = factor * factor * variance;
    if (!rows.is_in_play(k)) continue;
    if (std::isnan(variance)) {
      throw InputError(rows.origin(k),
                       "needs a column 'variance' or 'std', or else --covariance, --set variance=R "
                       "or --set std_of.TYPE=S");
    }
    if (variance <= 0 || std::isinf(variance)) {
      throw InputError(rows.origin(k), "needs a finite variance above 0");
    }
  }
  if (stated.is_diagonal()) return;
  const arma::vec factors = arma::sqrt(rows.variances / stated.variances());
  rows.correlated =
      arma::all(factors == 1) ? stated : Covariance::full(stated.dense() % (factors * factors.t()));
}

void tell_of_own_predictions(const ObservationRows& rows, std::size_t row, Remarks& remarks) {
  const std::string subject =
      fmt::format("the predictions that come with {} (external_FO)", rows.group_of(row).type);
  if (rows.is_given[row]) {
    remarks.note(subject + " are used as they are");
  } else {
    remarks.warn(fmt::format("{} are for {}, too few, so it is interpolated", subject,
                             counted((*rows.records)[row].predicted.size(), "member")));
  }
}

}  // namespace

std::size_t ObservationRows::find_group(std::size_t row, std::optional<std::size_t> field,
                                        const Layout& layout, Remarks& remarks) {
  const ObservationRecord& record = (*records)[row];
  const std::string units = record.source ? record.source->value_units : "";
  // Predictions that come with an observation are in its own unit.
  const bool converts = !is_given[row] && is_in_play(row);
  const std::string variable = field ? layout.grids()[*field].name : record.variable;
  std::string type = record.type;
  if (type.empty()) {
    type = record.variable.empty() || lowercase(record.variable) == lowercase(variable)
               ? variable
               : record.variable;
  }
  const auto [entry, is_new] =
      known_groups_.try_emplace({type, field, units, field && converts}, groups.size());
  if (is_new) {
    groups.push_back(
        {type, field, variable, units,
         field && converts ? conversion_to(layout.grids()[*field], units, remarks) : Conversion{}});
  }
  return entry->second;
}

ObservationRows::ObservationRows(const AnalysisRequest& request, const AnalysisSettings& settings,
                                 const Layout& layout, const EnsembleStore& store, Remarks& remarks)
    : records(&request.observations),
      group(records->size()),
      values(records->size()),
      variances(records->size()),
      is_given(records->size()),
      spots(records->size()),
      places(records->size(), {no_value, no_value, no_value}) {
  const Locator locator(layout, settings.all.mapping("types"));
  for (const ObservationRecord& record : *records) status.push_back(first_status(record, locator));
  times = apply_window(*records, settings.all, store, status, remarks);

  for (std::size_t k = 0; k < size(); ++k) {
    const ObservationRecord& record = (*records)[k];
    is_given[k] = !request.predicted.is_empty() || record.predicted.size() >= store.members;
    try {
      if (is_in_play(k) && std::isinf(record.value)) throw InputError("needs a finite value");
      std::optional<std::size_t> field =
          status[k] == ObservationStatus::left_out ? std::nullopt : locator.find_field(record);
      if (is_in_play(k) && (!is_given[k] || !std::isnan(record.index))) {
        spots[k] = locator.locate(record, places[k], remarks, store.heights);
        field = spots[k].field;
        if (spots[k].corners.empty()) status[k] = ObservationStatus::off_grid;
      }
      group[k] = find_group(k, field, layout, remarks);
    } catch (const InputError& reason) {
      throw InputError(origin(k), reason.what());
    }
    values[k] = group_of(k).to_field(record.value);
    if (!record.predicted.empty() && request.predicted.is_empty() && is_in_play(k)) {
      tell_of_own_predictions(*this, k, remarks);
    }
  }
  warn_of_absent_types(*this, settings.all, remarks);
  find_errors(*this, settings);
}

arma::uvec ObservationRows::with_status(ObservationStatus wanted) const {
  std::vector<arma::uword> rows;
  for (std::size_t k = 0; k < size(); ++k) {
    if (status[k] == wanted) rows.push_back(k);
  }
  return rows;
}

void ObservationRows::refuse_impossible(const arma::uvec& rows,
                                        const std::function<void()>& analyze) const {
  try {
    analyze();
  } catch (const ImpossibleObservation& fault) {
    throw InputError(origin(rows(fault.row)), "the observation " + fault.reason);
  }
}

Origin ObservationRows::origin(std::size_t row) const {
  const ObservationRecord& record = (*records)[row];
  const std::string name = record.source ? record.source->name : ObservationSource{}.name;
  if (record.line > 0) return {name, record.line};
  std::size_t first = row;
  while (first > 0 && record.source && (*records)[first - 1].source &&
         (*records)[first - 1].source->name == name) {
    --first;
  }
  return {fmt::format("{}, number {}", name, record.source ? row - first : row)};
}

ObservationFit ObservationRows::fit_of(std::size_t row, double height) const {
  FitRole role = FitRole::unusable;
  if (status[row] == ObservationStatus::used || status[row] == ObservationStatus::out_of_reach) {
    role = FitRole::used;
  }
  if (status[row] == ObservationStatus::withheld) role = FitRole::withheld;
  if (status[row] == ObservationStatus::rejected) role = FitRole::rejected;
  const ObservationRecord& record = (*records)[row];
  const Place& place = std::isnan(places[row][0]) ? record.place : places[row];
  return {.type = group[row],
          .role = role,
          .error_variance = variances[row],
          .place = {place[0], place[1], height},
          .time = record.time};
}

Covariance ObservationRows::errors_of(const arma::uvec& rows) const {
  if (!correlated) return Covariance::diagonal(variances(rows));
  return rows.n_elem == size() ? *correlated : correlated->subset(rows);
}

}  // namespace dasim
