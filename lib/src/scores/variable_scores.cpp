#include "scores/variable_scores.hpp"

#include "core/no_value.hpp"
#include "numerics/sample.hpp"

namespace dasim {

void VariableScores::add_forecast(const Estimate& estimate, const arma::vec& truth) {
  if (!truth.is_empty()) {
    if (truths_++ == 0) truth_sums_ = arma::join_rows(truth, arma::zeros(truth.n_elem, 3));
    const arma::vec departure = truth - truth_sums_.col(0);
    truth_sums_.tail_cols(3) +=
        arma::join_rows(departure, arma::square(departure), arma::square(departure) % departure);
  }
  if (estimate.members == nullptr || !estimate.equal_weights) return;
  add(skewness, arma::abs(row_skewness(*estimate.members, estimate.mean)));
}

void VariableScores::add_analysis(const Estimate& estimate, const arma::vec& truth) {
  if (!truth.is_empty()) add(error, arma::square(estimate.mean - truth));
  add(spread, estimate.variance);
}

arma::mat VariableScores::result() const {
  if (sums_.is_empty()) return {};
  const arma::mat means = sums_.each_row() / counts_;
  arma::mat moments(means.n_rows, 3, arma::fill::value(no_value));
  if (truths_ > 0) {
    const arma::mat powers = truth_sums_.tail_cols(3) / truths_;
    const arma::vec shift = powers.col(0);
    const arma::vec variance = powers.col(1) - arma::square(shift);
    moments = arma::join_rows(truth_sums_.col(0) + shift, variance,
                              powers.col(2) - shift % (3 * variance + arma::square(shift)));
  }
  return arma::join_rows(arma::sqrt(means.head_cols(2)), means.col(skewness), moments);
}

void VariableScores::add(arma::uword column, const arma::vec& values) {
  if (values.is_empty()) return;
  if (sums_.is_empty()) sums_.zeros(values.n_elem, counts_.n_elem);
  sums_.col(column) += values;
  counts_(column) += 1;
}

}  // namespace dasim
