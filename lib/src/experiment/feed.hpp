#pragma once

#include <armadillo>
#include <memory>

#include "core/record.hpp"
#include "dasim/method.hpp"
#include "recipe/scenario.hpp"
#include "scores/observation_fit.hpp"

namespace dasim {

/// What one observation time brings.
struct Arrival {
  Cycle cycle;
  double time = 0;
  Observations observations;  ///< No values if all are missing.
  arma::uvec instruments;     ///< The instruments that have reported.
  std::size_t missing = 0;
  arma::vec truth;  ///< Empty for observations from a file.
};

/// What came of giving a method one cycle's observations.
struct Assimilation {
  std::size_t used = 0;
  std::size_t missing = 0;
  std::optional<Innovation>
      innovation{};  ///< Empty without an analysis. With fits, its vectors may be empty.
  std::optional<Minimization> minimization{};
  std::vector<ObservationFit> fits{};  ///< Only without a truth.
  std::optional<Snapshot> snapshot{};
  std::vector<std::string> warnings{};
};

/// The source of a run's observations. It holds only one time, so a long run needs no more memory.
class Feed {
 public:
  virtual ~Feed() = default;
  /// Valid until the next call. Throws Divergence if the truth overflows.
  virtual const Arrival& next() = 0;
  /// Gives the method the observations of the latest arrival.
  virtual Assimilation assimilate(const Arrival& arrival, Method& method);
  /// The network of the given cycle, which must have observations.
  [[nodiscard]] virtual std::shared_ptr<const Network> network_of(std::size_t cycle) const = 0;
  virtual void list_parts(Record& record) = 0;
};

/// What the network reports of the truth in a cycle, with its errors.
arma::vec simulate_observations(const Network& network, const arma::vec& truth,
                                const RandomSource& random, std::size_t cycle);

/// The scenario must outlive the feed. Observations from a file ignore the truth.
std::unique_ptr<Feed> make_feed(const Scenario& scenario, arma::vec truth,
                                const RandomSource& random);

}  // namespace dasim
