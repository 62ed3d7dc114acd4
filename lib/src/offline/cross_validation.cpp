#include "offline/cross_validation.hpp"

#include <fmt/format.h>
#include <cmath>
#include <map>

#include "core/digest.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "numerics/box_search.hpp"
#include "recipe/tuned_values.hpp"

namespace dasim {

std::vector<arma::uvec> validation_folds(const ObservationRows& rows) {
  constexpr std::size_t most_folds = 10;
  constexpr std::size_t enough_rows = 3000;
  // The digests put the places into an order that looks random, and is the same in every call.
  std::map<std::string, std::vector<arma::uword>> by_place;
  for (const arma::uword row : rows.with_status(ObservationStatus::used)) {
    const ObservationRecord& record = (*rows.records)[row];
    const bool placed = !std::isnan(record.place[0]) || !std::isnan(record.index);
    by_place[digest(digest(fmt::format("{} {} {} {}", record.place[0], record.place[1],
                                       record.index, placed ? 0 : row)))]
        .push_back(row);
  }
  if (by_place.size() < 4) {
    throw InputError(fmt::format(
        "tuning needs observations at 4 places or more, and there are {}; give the key a value",
        by_place.size()));
  }
  std::vector<std::vector<arma::uword>> parts(std::min(most_folds, by_place.size()));
  std::size_t turn = 0;
  for (const auto& [place, own] : by_place) {
    std::ranges::copy(own, std::back_inserter(parts[turn++ % parts.size()]));
  }
  std::vector<arma::uvec> folds;
  for (std::size_t count = 0; folds.size() < parts.size() && count < enough_rows;
       count += folds.back().n_elem) {
    // Neighbours in the grid share their search for observations.
    std::ranges::stable_sort(parts[folds.size()], {}, [&](arma::uword row) {
      return rows.spots[row].corners.empty() ? 0 : rows.spots[row].corners[0].column;
    });
    folds.emplace_back(parts[folds.size()]);
  }
  return folds;
}

double validation_error(const std::vector<std::size_t>& types, const arma::vec& residuals) {
  arma::vec squares(std::ranges::max(types) + 1);
  arma::vec counts(squares.n_elem);
  for (const arma::uword row : arma::uvec(arma::find_finite(residuals))) {
    squares[types[row]] += residuals[row] * residuals[row];
    counts[types[row]] += 1;
  }
  const arma::uvec seen = arma::find(squares > 0);
  return std::exp(arma::dot(counts(seen), arma::log(squares(seen) / counts(seen))) /
                  (2 * arma::accu(counts)));
}

std::vector<Table::Entry> choose_tuned_values(
    AnalysisRequest& request, const std::function<double(const AnalysisRequest&)>& error_of,
    Remarks& remarks) {
  const Options options = options_with(analysis_method(request.method));
  Table table;
  for (const auto& [key, value] : request.settings) override_key(table, options, key, value);
  const std::vector<TunedKey> keys = extract_tuned_keys(table, options);
  if (keys.size() > 3) throw InputError("one analysis can tune at most 3 keys");
  std::vector<BoxSearch::Axis> axes;
  axes.reserve(keys.size());
  for (const TunedKey& key : keys) axes.push_back({key.low, key.high, key.whole, key.allowed});
  BoxSearch search(axes, 5, 4);
  std::vector<BoxSearch::Point> points;
  std::vector<double> errors;
  const auto best = [&] {
    return static_cast<std::size_t>(std::ranges::min_element(errors) - errors.begin());
  };
  const auto apply = [&](const BoxSearch::Point& point) {
    for (std::size_t k = 0; k < keys.size(); ++k) {
      table.set(keys[k].key, {point[k], table.find(keys[k].key)->origin});
    }
    request.settings = table.entries;
  };
  while (!search.is_done()) {
    for (const BoxSearch::Point& point : search.next_batch(best())) {
      apply(points.emplace_back(point));
      errors.push_back(std::fmin(error_of(request), HUGE_VAL));
    }
  }
  apply(points[best()]);
  std::vector<Table::Entry> chosen;
  for (std::size_t k = 0; k < keys.size(); ++k) {
    chosen.push_back({keys[k].key, {points[best()][k]}});
    bool matters = false;
    for (std::size_t i = 0; i < points.size(); ++i) {
      BoxSearch::Point moved = points[i];
      moved[k] = points[0][k];
      const auto other =
          static_cast<std::size_t>(std::ranges::find(points, moved) - points.begin());
      matters = matters ||
                (other < points.size() && std::abs(errors[i] - errors[other]) > 1e-10 * errors[i]);
    }
    if (!matters) {
      throw InputError(table.find(keys[k].key)->origin,
                       fmt::format("'{}' cannot be tuned here, since no value in its range changes "
                                   "the analysis mean at other observations; give it a value",
                                   keys[k].key));
    }
    if (search.is_outermost(best(), k)) {
      remarks.warn(
          fmt::format("the best {} is {}, a bound of its search; another range may do better",
                      keys[k].key, points[best()][k]));
    }
  }
  return chosen;
}

}  // namespace dasim
