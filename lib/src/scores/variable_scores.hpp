#pragma once

#include <armadillo>

#include "core/record.hpp"
#include "dasim/method.hpp"

namespace dasim {

/// Scores of each single variable, as means over the scored cycles of one run.
class VariableScores {
 public:
  void add_forecast(const Estimate& estimate);
  /// The truth may be empty.
  void add_analysis(const Estimate& estimate, const arma::vec& truth);

  /// One row per variable: the analysis's root mean square error and spread, and the forecast's
  /// mean absolute skewness. No values for what does not apply.
  [[nodiscard]] arma::mat result() const;
  void list_parts(Record& record) { record("sums", sums_)("counts", counts_); }

 private:
  void add(arma::uword column, const arma::vec& values);

  arma::mat sums_;
  arma::rowvec counts_ = arma::rowvec(3, arma::fill::zeros);
};

}  // namespace dasim
