#include <fmt/format.h>
#include <boost/math/special_functions/gamma.hpp>

#include "methods/registry.hpp"
#include "methods/serial/serial_filter.hpp"
#include "observations/error_law.hpp"

namespace dasim {
namespace {

// Anderson (2022). The prior is the gamma distribution with the members' mean m and variance v, and
// the likelihood the gamma density with mean y and variance r. Their product has the shape
// m^2 / v + y^2 / r - 1 and the rate m / v + y / r, and each member keeps its quantile.
void move_by_gamma(const ScalarObservations& observations, std::size_t k, Range /*range*/,
                   arma::vec& members) {
  const double y = observations.values[k];
  if (y <= 0) {
    throw ImpossibleObservation(
        k, fmt::format("is {:g}, but the gamma filter needs values above 0", y));
  }
  const double mean = arma::mean(members);
  const double variance = arma::var(members);
  if (mean <= 0 || !std::isfinite(variance)) {
    throw ImpossibleObservation(
        k,
        fmt::format("has the mean prediction {:g}, but the gamma filter needs one above 0", mean));
  }
  if (variance <= 1e-28 * mean * mean) return;
  const double rate = mean / variance;
  const double shape = mean * rate;
  const double new_rate = rate + (y / observations.variances[k]);
  const double new_shape = shape + (y * y / observations.variances[k]) - 1;
  if (new_shape <= 0) {
    throw ImpossibleObservation(k,
                                "and its predictions are both less than about a standard deviation "
                                "above 0, which leaves the gamma filter no posterior; use rhf");
  }
  // Beyond that, the functions' series converge too slowly, and the distributions are nearly
  // normal.
  if (new_shape > 1e9) {
    members = (new_shape + std::sqrt(new_shape / shape) * (rate * members - shape)) / new_rate;
    return;
  }
  const boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;
  for (double& member : members) {
    const double x = std::max(rate * member, 0.0);
    // Each tail is taken from its own end, where it keeps its digits.
    member =
        (x < shape ? boost::math::gamma_p_inv(new_shape, boost::math::gamma_p(shape, x, in_double),
                                              in_double)
                   : boost::math::gamma_q_inv(
                         new_shape, std::max(boost::math::gamma_q(shape, x, in_double), 1e-300),
                         in_double)) /
        new_rate;
  }
}

class GammaFilter final : public SerialFilter {
 public:
  GammaFilter(const Settings& settings, const Problem& problem)
      : SerialFilter(settings, problem, 1, move_by_gamma) {
    if (problem.networks.correlated) {
      settings.refuse("name", "is gamma, which needs uncorrelated observation errors");
    }
  }
};

}  // namespace

MethodEntry gamma_method() {
  return {
      .name = "gamma",
      .summary = "Serial filter for positive quantities, with gamma distributions (Anderson 2022)",
      .options = SerialFilter::options(),
      .make = construct_method<GammaFilter>,
      .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
