#include "scores/scoring.hpp"

#include <cmath>
#include <numbers>

#include "numerics/sample.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

std::span<const double> part(const arma::vec& values, const Field& field) {
  return span_of(values).subspan(field.first, field.size);
}

double spread_of(const Estimate& estimate, const WeightedField& field) {
  if (estimate.variance.is_empty()) return no_value;
  return std::sqrt(field.mean(estimate.variance.subvec(field.first, arma::size(field.size, 1))));
}

Comoments pairs_of(const Estimate& estimate, const arma::vec& truth, const WeightedField& field) {
  return Comoments::of(part(estimate.mean, field), part(truth, field), span_of(field.weights));
}

double crps_of(const Estimate& estimate, const arma::vec& truth, const WeightedField& field) {
  const arma::vec variance =
      arma::resize(estimate.variance, truth.n_elem, 1);  // A method without a variance gets 0.
  arma::rowvec row;
  double sum = 0;
  for (std::size_t i = field.first; i < field.first + field.size; ++i) {
    if (is_sample(estimate)) row = estimate.members->row(i);
    const double crps = is_sample(estimate)
                            ? ensemble_crps(span_of(row), truth[i])
                            : gaussian_crps(estimate.mean[i], variance[i], truth[i]);
    sum += field.weights.is_empty() ? crps : crps * field.weights[i - field.first];
  }
  return sum / static_cast<double>(field.size);
}

}  // namespace

double rmse_of(const Estimate& estimate, const arma::vec& truth, const WeightedField& field) {
  const arma::span rows(field.first, field.first + field.size - 1);
  const double squares =
      field.weights.is_empty()
          ? arma::accu(arma::square(estimate.mean(rows) - truth(rows)))
          : arma::accu(field.weights % arma::square(estimate.mean(rows) - truth(rows)));
  return std::sqrt(squares / static_cast<double>(field.size));
}

void score_forecast(const Estimate& estimate, const arma::vec& truth, const WeightedField& field,
                    const ExtraScores& request, CycleScores& scores) {
  scores[Score::spread_forecast] = spread_of(estimate, field);
  if (request.skewness && is_sample(estimate)) {
    const arma::span rows(field.first, field.first + field.size - 1);
    scores[Score::skewness] =
        field.mean(arma::abs(row_skewness(estimate.members->rows(rows), estimate.mean(rows))));
  }
  if (truth.is_empty()) return;
  scores[Score::rmse_forecast] = rmse_of(estimate, truth, field);
  scores.forecast_pairs = pairs_of(estimate, truth, field);
  scores[Score::correlation_forecast] = scores.forecast_pairs.correlation();
  if (request.crps) scores[Score::crps_forecast] = crps_of(estimate, truth, field);
}

void score_analysis(const Estimate& estimate, const arma::vec& truth, const WeightedField& field,
                    const ExtraScores& request, CycleScores& scores) {
  scores[Score::spread_analysis] = spread_of(estimate, field);
  if (truth.is_empty()) return;
  scores[Score::rmse_analysis] = rmse_of(estimate, truth, field);
  scores.analysis_pairs = pairs_of(estimate, truth, field);
  scores[Score::correlation_analysis] = scores.analysis_pairs.correlation();
  if (request.crps) scores[Score::crps] = crps_of(estimate, truth, field);
}

void score_smoothed(const Estimate& estimate, const arma::vec& truth, const WeightedField& field,
                    CycleScores& scores) {
  scores[Score::spread_smoothed] = spread_of(estimate, field);
  if (!truth.is_empty()) scores[Score::rmse_smoothed] = rmse_of(estimate, truth, field);
}

void score_innovations(const Innovation& innovation, const Covariance& error,
                       const arma::uvec* rows, CycleScores& scores) {
  const auto score = [&](const arma::vec& misses, const arma::vec& spread,
                         const arma::vec& errors) {
    const arma::vec squares = arma::square(misses);
    scores[Score::innovation_mean] = arma::mean(misses);
    scores[Score::innovation_rms] = std::sqrt(arma::mean(squares));
    if (!spread.is_empty()) {
      scores[Score::innovation_ratio] = arma::mean(squares / (spread + errors));
    }
  };
  if (rows == nullptr) {
    score(innovation.mean, innovation.variance, error.variances());
  } else if (!rows->is_empty()) {
    score(innovation.mean(*rows),
          innovation.variance.is_empty() ? arma::vec() : arma::vec(innovation.variance(*rows)),
          error.variances()(*rows));
  }
}

bool is_sample(const Estimate& estimate) {
  return estimate.members != nullptr && estimate.equal_weights;
}

arma::uvec normal_bins_of_truth(const Estimate& estimate, const arma::vec& truth,
                                const Field& field, std::size_t bins) {
  arma::uvec found(field.size);
  for (std::size_t i = field.first; i < field.first + field.size; ++i) {
    const double z = (truth[i] - estimate.mean[i]) / std::sqrt(estimate.variance[i]);
    const double share = std::isnan(z) ? 0.5 : std::erfc(-z / std::numbers::sqrt2) / 2;
    found[i - field.first] =
        std::min(bins - 1, static_cast<std::size_t>(share * static_cast<double>(bins)));
  }
  return found;
}

arma::uvec members_below_truth(const arma::mat& members, const arma::vec& truth, const Field& field,
                               Random& random) {
  arma::uvec below(field.size, arma::fill::zeros);
  arma::uvec ties(field.size, arma::fill::zeros);
  const double* target = truth.memptr() + field.first;
  for (arma::uword j = 0; j < members.n_cols; ++j) {
    const double* member = members.colptr(j) + field.first;
    for (std::size_t i = 0; i < field.size; ++i) {
      below[i] += member[i] < target[i] ? 1 : 0;
      ties[i] += member[i] == target[i] ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < field.size; ++i) {
    if (ties[i] > 0) below[i] += random.bits() % (ties[i] + 1);
  }
  return below;
}

}  // namespace dasim
