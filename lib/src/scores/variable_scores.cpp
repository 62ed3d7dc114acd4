#include "scores/variable_scores.hpp"

#include "numerics/sample.hpp"

namespace dasim {

void VariableScores::add_forecast(const Estimate& estimate) {
  if (estimate.members == nullptr || !estimate.equal_weights) return;
  add(2, arma::abs(row_skewness(*estimate.members, estimate.mean)));
}

void VariableScores::add_analysis(const Estimate& estimate, const arma::vec& truth) {
  if (!truth.is_empty()) add(0, arma::square(estimate.mean - truth));
  add(1, estimate.variance);
}

arma::mat VariableScores::result() const {
  if (sums_.is_empty()) return {};
  const arma::mat means = sums_.each_row() / counts_;
  return arma::join_rows(arma::sqrt(means.head_cols(2)), means.col(2));
}

void VariableScores::add(arma::uword column, const arma::vec& values) {
  if (values.is_empty()) return;
  if (sums_.is_empty()) sums_.zeros(values.n_elem, counts_.n_elem);
  sums_.col(column) += values;
  counts_(column) += 1;
}

}  // namespace dasim
