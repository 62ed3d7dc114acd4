#pragma once

#include <armadillo>

#include "core/record.hpp"
#include "dasim/options.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// A factor on each variable's prior variance, which the innovations revise by Bayes' rule. The
/// belief about it is normal (Anderson 2009) or inverse gamma (El Gharamti 2018).
class AdaptiveInflation {
 public:
  /// One observation compared with the inflated prior, before any observation was assimilated.
  struct Evidence {
    double innovation;
    double predicted_variance;
    double error_variance;
    double influence;  ///< On the variable: the taper weight times the absolute correlation.
    std::size_t members;
  };

  explicit AdaptiveInflation(const Settings& settings);
  static Options options();

  /// Starts from the earlier beliefs, or from a factor of 1 if there are none.
  void start(const arma::mat& earlier, std::size_t variables);
  /// Damps the factors, and applies them.
  void inflate(Sample& state);
  /// The revision takes effect in the next analysis.
  void revise(std::size_t variable, const Evidence& evidence);

  /// One row per variable: the factor and its standard deviation.
  [[nodiscard]] const arma::mat& beliefs() const { return beliefs_; }
  void list_parts(Record& record) { record("beliefs", beliefs_); }

 private:
  bool inverse_gamma_;
  double damping_;
  Range bounds_;
  double first_deviation_;
  double least_deviation_;
  double most_growth_;
  arma::mat beliefs_;
  arma::vec applied_;
};

}  // namespace dasim
