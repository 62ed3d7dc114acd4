#pragma once

#include "methods/ensemble/scalar_observations.hpp"
#include "methods/serial/adaptive_inflation.hpp"
#include "methods/state_part.hpp"

namespace dasim {

class SiteIndex;

/// A serial filter's pass through the observations. After it, each variable can be updated alone,
/// by the regressions of the observations that reach it (Anderson and Collins 2007).
class SerialRecord {
 public:
  /// Each site stands for several consecutive rows. The first is the observation itself.
  SerialRecord(const ScalarObservations& observations, std::size_t rows_per_site,
               const SiteIndex& sites);

  void apply(StatePart& part) const;
  /// The plain form, which also revises the inflation. That must have been started on this part.
  void apply(StatePart& part, AdaptiveInflation& inflation) const;

 private:
  /// x += weight (x . regressor) change, for N deviations and then the mean.
  void regress(std::size_t row, double weight, double* x) const;

  std::size_t members_;
  std::size_t rows_per_site_;
  arma::mat steps_;  // For each row: its N deviations when its turn came, and then its change.
  std::vector<AdaptiveInflation::Evidence> evidence_;  // For each site.
};

}  // namespace dasim
