#include "methods/registry.hpp"
#include "methods/sigma_point/gaussian_filter.hpp"

namespace dasim {
namespace {

class Ukf final : public GaussianFilter {
 public:
  Ukf(const Settings& settings, const Problem& problem)
      : GaussianFilter(settings, problem, problem.dynamics->model().size()) {}

 private:
  // The analysis gets new points, so that the noise counts in the gain.
  arma::mat propagate(const Cycle& leg) override {
    if (leg.steps > 0) {
      arma::mat points = draw_points();
      dynamics().advance(points, leg);
      adopt(points, dynamics().noise().dense());
    }
    return draw_points();
  }
};

}  // namespace

MethodEntry ukf_method() {
  return {.name = "ukf",
          .summary = "Unscented Kalman filter with additive noise (Wan and van der Merwe 2000)",
          .options = GaussianFilter::options(),
          .make = construct_method<Ukf>,
          .traits = {.full_covariance = true}};
}

}  // namespace dasim
