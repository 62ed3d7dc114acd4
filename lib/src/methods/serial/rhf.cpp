#include <cmath>

#include "methods/registry.hpp"
#include "methods/serial/serial_filter.hpp"
#include "numerics/spans.hpp"
#include "observations/error_law.hpp"

namespace dasim {
namespace {

// As in DART, normal errors are taken to be cut off at the bounds of what they measure.
double log_likelihood(const ScalarObservations& observations, std::size_t k, Range range,
                      double value) {
  const double variance = observations.variances[k];
  if (observations.law) {
    return observations.law->log_density(observations.values[k], value, variance);
  }
  const double miss = observations.values[k] - value;
  const double plain = -miss * miss / (2 * variance);
  if (std::isinf(range.low) && std::isinf(range.high)) return plain;
  const double deviation = std::sqrt(variance);
  return plain - std::log(normal_cdf((range.high - value) / deviation) -
                          normal_cdf((range.low - value) / deviation));
}

// Anderson (2010): each member keeps its quantile while the rank histogram is multiplied by the
// likelihood.
void move_by_rank_histogram(const ScalarObservations& observations, std::size_t k, Range range,
                            arma::vec& members) {
  thread_local RankHistogram prior;
  thread_local arma::vec likelihoods;
  if (!prior.fit(span_of(members), range)) return;
  likelihoods.set_size(members.n_elem);
  std::ranges::transform(prior.sorted(), likelihoods.begin(), [&](double value) {
    return log_likelihood(observations, k, range, value);
  });
  const double largest = likelihoods.max();
  if (!std::isfinite(largest)) {
    throw ImpossibleObservation(k, "has the likelihood 0 for all members");
  }
  likelihoods = arma::exp(likelihoods - largest);
  prior.reweigh(span_of(likelihoods), span_of(members));
}

class RankHistogramFilter final : public SerialFilter {
 public:
  RankHistogramFilter(const Settings& settings, const Problem& problem)
      : SerialFilter(settings, problem, 1, move_by_rank_histogram) {}

  [[nodiscard]] bool uses_bounds() const override { return true; }
};

}  // namespace

MethodEntry rhf_method() {
  return {.name = "rhf",
          .summary =
              "Serial rank histogram filter, for any prior, likelihood and bounds (Anderson 2010)",
          .options = SerialFilter::options(),
          .make = construct_method<RankHistogramFilter>,
          .starter = {{"localization", {8.0}}},
          .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
