#pragma once

#include <armadillo>
#include <memory>

#include "dasim/method.hpp"
#include "experiment/scenario.hpp"

namespace dasim {

/// What one observation time brings.
struct Arrival {
  Cycle cycle;
  double time = 0;
  Observations observations;  ///< No values if all are missing.
  std::size_t missing = 0;
  arma::vec truth;  ///< Empty for observations from a file.
};

/// The source of a run's observations. It holds one time at once, however long the run.
class Feed {
 public:
  virtual ~Feed() = default;
  /// Valid until the next call. Throws Divergence if the truth overflows.
  virtual const Arrival& next() = 0;
};

/// The scenario's prior, with a spun-up mean if it has none.
Prior prior_for(const Scenario& scenario, const RandomSource& random);

/// The scenario must outlive the feed.
std::unique_ptr<Feed> make_feed(const Scenario& scenario, const Prior& prior,
                                const RandomSource& random);

}  // namespace dasim
