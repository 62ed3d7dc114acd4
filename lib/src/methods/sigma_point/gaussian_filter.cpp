#include "methods/sigma_point/gaussian_filter.hpp"

#include "methods/kalman/gain.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

GaussianFilter::GaussianFilter(const Settings& settings, const Problem& problem,
                               std::size_t dimension)
    : dynamics_(problem.dynamics),
      transform_(settings, dimension),
      inflation_(settings),
      symmetric_root_(settings.text("root") == "symmetric") {}

Options GaussianFilter::options() {
  const Options root = {{.key = "root",
                         .type = Type::text,
                         .help = "the root of the covariance whose columns place the points",
                         .fallback = "cholesky",
                         .choices = {"cholesky", "symmetric"}}};
  return UnscentedTransform::options() + root + Inflation::options();
}

void GaussianFilter::start(const Prior& prior) {
  covariance_ = prior.covariance_matrix();
  estimate_ = {prior.mean, covariance_.diag(), nullptr, false};
}

// Noise enters after every step, so a noisy model needs new points for each.
void GaussianFilter::forecast(const Cycle& cycle) {
  if (dynamics_->is_noisy() && cycle.steps > 1) {
    for (std::size_t step = 0; step < cycle.steps; ++step) {
      points_ = propagate(dynamics_->single_step(cycle, step));
    }
  } else {
    points_ = propagate(cycle);
  }
  estimate_.members = &points_;
}

// Sung (2020), eqs. 16 to 21 and 27. The posterior is written as a sum of squares, as in Joseph's
// form.
Innovation GaussianFilter::analyze(const Cycle& /*cycle*/, const Observations& observations) {
  if (inflation_.prior != 1) {
    points_ += (inflation_.prior - 1) * (points_.each_col() - estimate_.mean);
  }
  const Network& network = *observations.network;
  auto state = transform_.moments(points_);
  const auto predicted = transform_.moments(network.observe->apply(points_));
  const arma::mat predicted_covariance = predicted.covariance_with(predicted);
  const InnovationCovariance z(predicted_covariance, network.error);
  const arma::mat gain = z.solve(predicted.covariance_with(state)).t();
  const arma::vec innovation = observations.values - predicted.mean;

  state.columns -= gain * predicted.columns;
  const arma::mat noise = network.error.colour(gain.t());
  covariance_ = inflation_.posterior * inflation_.posterior *
                symmetrized(state.covariance_with(state) + noise.t() * noise);
  estimate_ = {estimate_.mean + gain * innovation, covariance_.diag(), nullptr, false};
  return {innovation, predicted_covariance.diag(), z.log_likelihood(innovation)};
}

arma::mat GaussianFilter::draw_points() const {
  return transform_.points(estimate_.mean, symmetric_root_ ? symmetric_root(covariance_)
                                                           : semidefinite_cholesky(covariance_));
}

void GaussianFilter::adopt(const arma::mat& points, const arma::mat& added) {
  const auto moments = transform_.moments(points);
  covariance_ = symmetrized(moments.covariance_with(moments));
  if (!added.is_empty()) covariance_ += added;
  estimate_.mean = moments.mean;
  estimate_.variance = covariance_.diag();
}

}  // namespace dasim
