#include <cmath>
#include <map>

#include "experiment/cycling/tables.hpp"
#include "scores/variable_scores.hpp"
#include "space/areas.hpp"
#include "space/columns.hpp"
#include "space/model_grids.hpp"

namespace dasim {
namespace {

// The variables of one circle of latitude, and their weights.
struct ZonalCircle {
  std::vector<arma::uword> variables;
  std::vector<double> weights;
};

// Means over a circle or a level. The truth's moments are about its mean over time and longitude.
struct ZonalMeans {
  double squared_error = 0;
  double variance = 0;
  double truth_mean = 0;
  double truth_variance = 0;
  double truth_third_moment = 0;

  [[nodiscard]] std::array<double, 5> columns() const {
    return {std::sqrt(squared_error), std::sqrt(variance), truth_mean, std::sqrt(truth_variance),
            truth_third_moment / std::pow(truth_variance, 1.5)};
  }
};

ZonalMeans means_over(std::span<const ZonalCircle> circles, const arma::mat& scores) {
  double total = 0;
  for (const ZonalCircle& circle : circles) total += arma::accu(arma::vec(circle.weights));
  ZonalMeans means;
  for (const ZonalCircle& circle : circles) {
    const arma::mat own = scores.rows(arma::uvec(circle.variables));
    const arma::vec weights = arma::vec(circle.weights) / total;
    const auto sum = [&](const arma::vec& values) { return arma::accu(weights % values); };
    const arma::vec centres = own.col(VariableScores::truth_mean);
    const arma::vec variances = own.col(VariableScores::truth_variance);
    const arma::vec shifts = centres - (sum(centres) / arma::accu(weights));
    means.squared_error += sum(arma::square(own.col(VariableScores::error)));
    means.variance += sum(arma::square(own.col(VariableScores::spread)));
    means.truth_mean += sum(centres);
    means.truth_variance += sum(variances + arma::square(shifts));
    means.truth_third_moment += sum(own.col(VariableScores::truth_third_moment) +
                                    shifts % (3 * variances + arma::square(shifts)));
  }
  return means;
}

Cells zonal_cells(std::span<const ZonalCircle> circles, const CaseResult& result) {
  std::array<std::vector<BlockedScore>, 5> runs;
  for (const RunResult& run : result.runs) {
    if (run.failure || run.variables.n_cols <= VariableScores::truth_third_moment) continue;
    const std::array<double, 5> values = means_over(circles, run.variables).columns();
    for (std::size_t k = 0; k < runs.size(); ++k) runs.at(k).push_back({values.at(k)});
  }
  Cells cells;
  for (const std::vector<BlockedScore>& column : runs) cells += with_error(combine_runs(column));
  return cells;
}

// By level and latitude.
std::vector<std::map<double, ZonalCircle>> circles_of(const WeightedField& field,
                                                      const Geometry& geometry) {
  const Columns columns(grid_of_field(field, &geometry));
  std::vector<std::map<double, ZonalCircle>> levels(columns.levels);
  for (std::size_t point = 0; point < field.size; ++point) {
    ZonalCircle& circle =
        levels[columns.level_of(point)][geometry.coordinates(1, field.first + point)];
    circle.variables.push_back(field.first + point);
    circle.weights.push_back(field.weights[point]);
  }
  return levels;
}

}  // namespace

bool has_zonal_fields(const Plan& plan) {
  return std::ranges::any_of(plan.cases, [](const Case& one) {
    return !weighted_fields(*one.scenario->forecast.model).front().weights.is_empty();
  });
}

ResultTable zonal_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "zonal", {"field", "level", "latitude"});
  for (const std::string name :
       {"rmse_analysis", "spread_analysis", "truth_mean", "truth_deviation", "truth_skewness"}) {
    add_columns(table, {name, name + "_se"});
  }
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Model& model = *plan.cases[c].scenario->forecast.model;
    for (const WeightedField& field : weighted_fields(model)) {
      if (field.weights.is_empty()) continue;
      std::size_t number = 0;
      for (const auto& level : circles_of(field, *model.geometry())) {
        const Cells leading = case_cells(plan, plan.cases[c]) + Cells{field.name, ++number};
        std::vector<ZonalCircle> all;
        for (const auto& [latitude, circle] : level) {
          add_row(table, leading + Cells{latitude} + zonal_cells({&circle, 1}, results[c]));
          all.push_back(circle);
        }
        add_row(table, leading + Cells(1) + zonal_cells(all, results[c]));
      }
    }
  }
  return table;
}

}  // namespace dasim
