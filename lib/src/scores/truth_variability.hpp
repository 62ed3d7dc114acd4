#pragma once

#include <armadillo>
#include <cmath>

#include "core/no_value.hpp"
#include "core/record.hpp"
#include "space/areas.hpp"

namespace dasim {

/// How much one field of the truth varies in time, by Welford's running moments.
class TruthVariability {
 public:
  void add(const arma::vec& truth, const WeightedField& field) {
    if (count_ == 0) means_.zeros(field.size);
    const double share = 1 / static_cast<double>(++count_);
    double squares = 0;
    for (std::size_t i = 0; i < field.size; ++i) {
      const double anomaly = truth[field.first + i] - means_[i];
      means_[i] += share * anomaly;
      squares += (field.weights.is_empty() ? 1 : field.weights[i]) * anomaly * anomaly;
    }
    squares_ += (1 - share) * squares;
  }

  /// The root mean square error that the truth's own mean over time would have. No value unless it
  /// has seen so many times, or if the truth stands still.
  [[nodiscard]] double deviation(std::size_t times) const {
    if (count_ != times || squares_ <= 0) return no_value;
    return std::sqrt(squares_ / static_cast<double>(count_ * means_.n_elem));
  }

  void list_parts(Record& record) { record("count", count_)("means", means_)("squares", squares_); }

 private:
  std::size_t count_ = 0;
  arma::vec means_;
  double squares_ = 0;
};

}  // namespace dasim
