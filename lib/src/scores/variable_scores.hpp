#pragma once

#include <armadillo>

#include "core/record.hpp"
#include "dasim/method.hpp"

namespace dasim {

/// Scores of each single variable, as means over the scored cycles of one run.
class VariableScores {
 public:
  /// The columns of the result. The truth's moments in time are about its own mean.
  enum Column : std::uint8_t {
    error,
    spread,
    skewness,
    truth_mean,
    truth_variance,
    truth_third_moment
  };

  // The truth may be empty.
  void add_forecast(const Estimate& estimate, const arma::vec& truth);
  void add_analysis(const Estimate& estimate, const arma::vec& truth);

  /// One row per variable: the analysis's root mean square error and spread, the forecast's
  /// mean absolute skewness, and the truth's moments. No values for what does not apply.
  [[nodiscard]] arma::mat result() const;
  void list_parts(Record& record) {
    record("sums", sums_)("counts", counts_);
    record.added("truth_sums", truth_sums_).added("truths", truths_);
  }

 private:
  void add(arma::uword column, const arma::vec& values);

  arma::mat sums_;
  arma::rowvec counts_ = arma::rowvec(3, arma::fill::zeros);
  // The first truth, and the sums of three powers of the departures from it.
  arma::mat truth_sums_;
  double truths_ = 0;
};

}  // namespace dasim
