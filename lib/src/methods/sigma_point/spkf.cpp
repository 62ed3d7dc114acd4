#include "methods/registry.hpp"
#include "methods/sigma_point/gaussian_filter.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {
namespace {

// Sung (2020), eqs. 3 to 13: the state is extended by the model noise and the observation errors.
class Spkf final : public GaussianFilter {
 public:
  Spkf(const Settings& settings, const Problem& problem)
      : GaussianFilter(settings, problem, 2 * problem.dynamics->model().size()) {}

 private:
  // The noises are additive, so their points need no model runs of their own. The points of the
  // observation errors equal the centre as states, and contribute exactly R after h.
  arma::mat propagate(const Cycle& leg) override {
    const std::size_t n = dynamics().model().size();
    if (noise_root_.is_empty()) noise_root_ = semidefinite_cholesky(dynamics().noise().dense());
    set_dimension((2 * n) + leg.observation_count);
    arma::mat points = draw_points();
    dynamics().advance(points, leg);

    const arma::vec centre = points.col(0);
    const arma::mat noisy = transform().points(centre, (leg.steps > 0 ? 1.0 : 0.0) * noise_root_);
    points = arma::join_rows(points, noisy.tail_cols(2 * n),
                             arma::repmat(centre, 1, 2 * leg.observation_count));
    adopt(points, {});
    return points;
  }

  arma::mat noise_root_;
};

}  // namespace

MethodEntry spkf_method() {
  return {.name = "spkf",
          .summary = "Sigma-point filter on a state extended by both noises (van der Merwe 2004)",
          .options = GaussianFilter::options(),
          .make = construct_method<Spkf>,
          .traits = {.full_covariance = true}};
}

}  // namespace dasim
