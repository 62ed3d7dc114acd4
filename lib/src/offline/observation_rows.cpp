#include "offline/observation_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "numerics/covariance_settings.hpp"
#include "observations/locator.hpp"

namespace dasim {
namespace {

// Messages name the line of a file, or else count the observations from 0.
Origin origin_of_row(const AnalysisRequest& request, std::size_t row) {
  const std::size_t line = request.observations[row].line;
  if (line > 0) return {request.observation_source, line};
  return {fmt::format("{}, number {}", request.observation_source, row)};
}

void require_single_time(const AnalysisRequest& request) {
  const std::vector<ObservationRecord>& records = request.observations;
  for (std::size_t k = 0; k < records.size(); ++k) {
    if (!std::isnan(records[k].time) && records[k].time != records[0].time) {
      throw InputError(origin_of_row(request, k),
                       "a second time starts here; analyze takes one, and a recipe takes many");
    }
  }
}

void require_known_types(const AnalysisRequest& request, const Settings& settings) {
  std::set<std::string> names;
  for (const ObservationRecord& record : request.observations) names.insert(record.variable);
  names.erase("");
  for (const auto& [type, value] : settings.mapping("types").entries) {
    if (names.contains(type)) continue;
    settings.refuse("types." + type, "is not in the observation file; " +
                                         suggest(type, {names.begin(), names.end()}));
  }
}

// Errors in the settings take precedence over those of the rows.
Covariance errors_of(const AnalysisRequest& request, const Settings& settings) {
  const std::vector<ObservationRecord>& records = request.observations;
  if (settings.has("variance") || settings.has("std") || settings.has("covariance")) {
    return read_error_covariance(settings, records.size());
  }
  arma::vec variances(records.size(), arma::fill::ones);
  for (std::size_t k = 0; k < records.size(); ++k) {
    if (std::isnan(records[k].value)) continue;
    variances(k) = records[k].variance;
    if (std::isnan(variances(k))) {
      throw InputError(
          origin_of_row(request, k),
          "needs a column 'variance' or 'std', or else --covariance or --set variance=R");
    }
    if (variances(k) <= 0 || std::isinf(variances(k))) {
      throw InputError(origin_of_row(request, k), "needs a finite variance above 0");
    }
  }
  return Covariance::diagonal(variances);
}

}  // namespace

ObservationRows::ObservationRows(const AnalysisRequest& request, const Layout& layout,
                                 const Settings& settings)
    : values(request.observations.size()), variables(values.n_elem) {
  require_single_time(request);
  require_known_types(request, settings);
  const bool predicted = !request.predicted.is_empty();
  const Locator locator(layout, settings.mapping("types"));
  instruments = {.sites = std::vector<Stencil>(values.n_elem),
                 .positions = arma::zeros(layout.axes().size(), values.n_elem),
                 .response = read_response(settings),
                 .error = errors_of(request, settings)};
  std::vector<arma::uword> rows;
  for (arma::uword k = 0; k < values.n_elem; ++k) {
    const ObservationRecord& record = request.observations[k];
    if (locator.skips(record)) {
      ++missing;
      continue;
    }
    try {
      if (std::isinf(record.value)) throw InputError("needs a finite value");
      Layout::Site site = locator.locate(record, !predicted);
      variables[k] = record.variable;
      for (const Field& field : layout.fields()) {
        const bool in_field = site.stencil && site.stencil->node >= field.first;
        if (in_field && record.variable.empty()) variables[k] = field.name;
      }
      if (predicted) site.stencil = Stencil{layout.size() + k};
      if (!site.stencil) continue;
      instruments.sites[k] = std::move(*site.stencil);
      const arma::vec position = layout.position(site.place);
      if (position.is_empty()) instruments.positions.reset();
      if (!instruments.positions.is_empty()) instruments.positions.col(k) = position;
    } catch (const InputError& reason) {
      throw InputError(origin_of_row(request, k), reason.what());
    }
    values(k) = record.value;
    rows.push_back(k);
  }
  usable = rows;
  off_grid = values.n_elem - missing - rows.size();
}

}  // namespace dasim
