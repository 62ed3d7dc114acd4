#include "offline/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/digest.hpp"
#include "core/text.hpp"

namespace dasim {
namespace {

std::string at(const ObservationRows& rows, std::size_t row) {
  const Origin origin = rows.origin(row);
  return origin.line > 0 ? fmt::format("{}:{}", origin.source, origin.line) : origin.source;
}

std::map<std::string, arma::uvec> by_label(const ObservationRows& rows, ObservationStatus status) {
  std::vector<std::string> labels;
  for (const ObservationRows::Group& group : rows.groups) {
    const bool shared = std::ranges::any_of(rows.groups, [&](const auto& other) {
      return other.type == group.type && other.field && other.field != group.field;
    });
    labels.push_back(shared && group.field ? fmt::format("{} of {}", group.type, group.variable)
                                           : group.type);
  }
  std::map<std::string, std::vector<arma::uword>> members;
  for (const arma::uword row : rows.with_status(status)) {
    members[labels[rows.group[row]]].push_back(row);
  }
  return {members.begin(), members.end()};
}

void warn_of_huge_innovations(const ObservationRows& rows, const Departures& departures,
                              Remarks& remarks) {
  constexpr double huge_ratio = 100;
  for (const auto& [label, chosen] : by_label(rows, ObservationStatus::used)) {
    const arma::vec ratios = departures.ratios(chosen);
    const arma::uword count = arma::accu(ratios > huge_ratio);
    if (count == 0) continue;
    const arma::uword worst = chosen[ratios.index_max()];
    const bool kelvins =
        std::abs(std::abs(arma::median(departures.innovations(chosen))) - 273.15) < 40;
    remarks.warn(
        fmt::format("{} of {}{} lie more than 10 standard deviations from the ensemble, and {} "
                    "lies {:.0f}; check the units{}, and "
                    "look for missing-value codes such as -9999, or reject such rows with --set "
                    "outlier_threshold=4",
                    count, counted(chosen.n_elem, "observation"),
                    label.empty() ? "" : fmt::format(" of '{}'", label), at(rows, worst),
                    std::sqrt(departures.ratios[worst]), kelvins ? " (kelvins or Celsius?)" : ""));
  }
}

void warn_of_rejections(const ObservationRows& rows, Remarks& remarks) {
  const std::map<std::string, arma::uvec> used = by_label(rows, ObservationStatus::used);
  for (const auto& [label, rejected] : by_label(rows, ObservationStatus::rejected)) {
    const std::size_t others = used.contains(label) ? used.at(label).n_elem : 0;
    if (rejected.n_elem <= std::max<std::size_t>(others, 2)) continue;
    remarks.warn(
        fmt::format("{} of {} observations of '{}' were rejected; check their units, and whether "
                    "the ensemble has lost its spread",
                    rejected.n_elem, rejected.n_elem + others, label));
  }
}

// Rows without any place are told apart by their predictions alone, so they do not count.
void warn_of_duplicates(const ObservationRows& rows, const Departures& departures,
                        Remarks& remarks) {
  std::vector<std::pair<std::uint64_t, std::size_t>> keyed;
  for (const arma::uword row : rows.with_status(ObservationStatus::used)) {
    const ObservationRecord& record = (*rows.records)[row];
    if (std::isnan(record.index) && std::isnan(record.place[0]) && rows.is_given[row]) continue;
    const std::array numbers = {record.value,
                                rows.variances[row],
                                record.index,
                                record.place[0],
                                record.place[1],
                                record.place[2],
                                record.time,
                                record.heights.empty() ? 0 : record.heights[0].value,
                                departures.innovations[row]};
    Digest digest;
    digest.add(rows.group_of(row).variable);
    digest.add({reinterpret_cast<const char*>(numbers.data()), sizeof numbers});
    keyed.emplace_back(digest.hash, row);
  }
  std::ranges::sort(keyed);
  std::size_t count = 0;
  std::pair<std::size_t, std::size_t> first = {rows.size(), 0};
  for (std::size_t k = 1; k < keyed.size(); ++k) {
    if (keyed[k].first != keyed[k - 1].first) continue;
    ++count;
    first = std::min(first, {keyed[k].second, keyed[k - 1].second});
  }
  if (count == 0) return;
  remarks.warn(fmt::format(
      "found {}: {} is identical to {}; both are used, so remove one unless they were measured "
      "apart",
      counted(count, "duplicate observation"), at(rows, first.first), at(rows, first.second)));
}

void warn_if_none_is_used(const ObservationRows& rows, Remarks& remarks) {
  if (std::ranges::count(rows.status, ObservationStatus::used) > 0) return;
  std::map<ObservationStatus, std::size_t> counts;
  for (const ObservationStatus status : rows.status) ++counts[status];
  std::vector<std::string> reasons;
  reasons.reserve(counts.size());
  for (const auto& [status, count] : counts) {
    reasons.push_back(fmt::format("{} {}", count, status_name(status)));
  }
  remarks.warn(fmt::format(
      "no observation was used ({}){}{}", reasons.empty() ? "there are none" : join(reasons),
      counts.contains(ObservationStatus::out_of_reach) ? "" : ", so the ensemble is copied",
      counts.contains(ObservationStatus::off_grid)
          ? "; compare their places and units with what `dasim inspect` shows of the grid"
          : ""));
}

}  // namespace

std::vector<AnalysisOutcome::Innovations> innovations_by_type(const ObservationRows& rows,
                                                              const Departures& departures) {
  std::vector<AnalysisOutcome::Innovations> all;
  for (const ObservationStatus status : {ObservationStatus::used, ObservationStatus::withheld}) {
    for (const auto& [label, chosen] : by_label(rows, status)) {
      all.push_back({label, departures.innovations(chosen), arma::mean(departures.ratios(chosen)),
                     status == ObservationStatus::withheld});
    }
  }
  return all;
}

void warn_of_observations(const ObservationRows& rows, const Departures& departures,
                          Remarks& remarks) {
  warn_if_none_is_used(rows, remarks);
  warn_of_huge_innovations(rows, departures, remarks);
  warn_of_rejections(rows, remarks);
  warn_of_duplicates(rows, departures, remarks);
}

void warn_of_fields(const EnsembleStore& store, Remarks& remarks) {
  for (std::size_t field = 0; field < store.grids.size(); ++field) {
    const Grid& grid = store.grids[field];
    const std::string names = lowercase(grid.name + " " + store.standard_names[field]);
    const std::string units = lowercase(grid.units);
    const bool angle = units == "deg" || units == "degree" || units == "degrees" ||
                       units.ends_with("true") || units.starts_with("rad");
    const auto says = [&](const char* word) { return names.find(word) != std::string::npos; };
    if (says("_direction") || (angle && (says("dir") || says("wd") || says("heading") ||
                                         says("bearing") || says("azimuth") || says("phase")))) {
      remarks.warn(
          fmt::format("'{}' holds directions, whose mean across north (350 and 10 degrees give "
                      "180) is wrong; analyze its "
                      "components, such as u and v, and leave it out with --variables",
                      grid.name));
    }
  }
}

void warn_of_reach(const ObservationRows& rows, const Layout& layout, const Distances& distances,
                   const arma::mat& positions, Remarks& remarks) {
  const arma::uvec lost = rows.with_status(ObservationStatus::out_of_reach);
  if (lost.is_empty()) return;
  std::string nearest;
  const std::string unit = distances.unit().empty() ? "" : " " + distances.unit();
  if (!positions.is_empty()) {
    const TaperSpace site(distances.geometry(), distances.taper(), positions.col(lost[0]));
    const std::size_t field = rows.group_of(lost[0]).field.value_or(0);
    double least = HUGE_VAL;
    std::vector<std::size_t> columns;
    for (std::size_t first = 0; first < layout.columns(field).count; first += columns.size()) {
      columns.resize(std::min<std::size_t>(4096, layout.columns(field).count - first));
      std::iota(columns.begin(), columns.end(), first);
      const TaperSpace points(distances.geometry(), distances.taper(),
                              distances.places(field, columns));
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!std::isnan(points.coordinates(0, i))) {
          least = std::min(least, points.distance(i, site, 0));
        }
      }
    }
    const Taper taper =
        distances.tapers(rows, lost).empty() ? distances.taper() : distances.tapers(rows, lost)[0];
    nearest = fmt::format(
        "; it lies {:.4g}{} from the nearest point, and a localization of {:g}{} ends at "
        "{:.4g}{}{}",
        least, unit, taper.length, unit, taper.reach(), unit,
        least < taper.reach() ? ", so see to the vertical length and to 'updates'" : "");
  }
  remarks.warn(fmt::format("{} out of reach of every variable, the first at {}{}",
                           counted(lost.n_elem, "observation"), at(rows, lost[0]), nearest));
}

void report_field(const std::string& name, const FieldTally& tally, AnalysisOutcome& outcome,
                  Remarks& remarks) {
  outcome.variables += tally.variables;
  outcome.gaps += tally.gaps;
  outcome.out_of_reach += tally.out_of_reach;
  if (tally.partial_gaps > 0) {
    remarks.warn(fmt::format(
        "'{}' has {} where only some members have a fill value; those are left alone in all", name,
        counted(tally.partial_gaps, "point")));
  }
  if (tally.variables == 0) {
    remarks.warn(fmt::format("'{}' holds only fill values", name));
    return;
  }
  const auto count = static_cast<double>(tally.variables);
  outcome.spreads.push_back({name, std::sqrt(tally.variance_before / count),
                             std::sqrt(tally.variance_after / count), tally.bounded});
}

}  // namespace dasim
