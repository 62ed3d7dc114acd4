#pragma once

#include "methods/serial/adaptive_inflation.hpp"
#include "methods/serial/serial_steps.hpp"
#include "methods/state_part.hpp"

namespace dasim {

/// A serial filter's pass through the observations. After it, each variable can be updated alone,
/// by the regressions of the observations that reach it (Anderson and Collins 2007).
class SerialRecord {
 public:
  /// Each site stands for several consecutive rows. The first is the observation itself. Without
  /// sites, all observations reach everything.
  SerialRecord(SerialSteps steps, std::size_t rows_per_site, const SiteIndex* sites);

  /// Also revises any inflation, which must have been started on this part.
  void apply(StatePart& part, AdaptiveInflation* inflation) const;

 private:
  void apply_plainly(StatePart& part, const BlockWeights& weights,
                     AdaptiveInflation* inflation) const;
  /// x += weight (x . regressor) change, for N deviations and then the mean.
  void regress(std::size_t row, double weight, double* x) const;

  std::size_t members_;
  std::size_t rows_per_site_;
  bool localized_;
  std::shared_ptr<const SamplingErrorCorrection> correction_;
  arma::mat steps_;  // For each row: its N deviations when its turn came, and then its change.
  std::vector<AdaptiveInflation::Evidence> evidence_;  // For each site.
};

}  // namespace dasim
