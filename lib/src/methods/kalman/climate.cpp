#include "methods/kalman/climate.hpp"

#include "numerics/symmetric.hpp"

namespace dasim {

ClimateSampler::ClimateSampler(const Settings& settings, Problem problem)
    : problem_(std::move(problem)),
      samples_(settings.count("climate_samples")),
      spacing_(settings.count("climate_every")) {}

Options ClimateSampler::options() {
  return {{.key = "climate_samples",
           .type = Type::integer,
           .help = "states kept from the free run, after a tenth as many are discarded",
           .fallback = 10000,
           .range = at_least(2)},
          {.key = "climate_every",
           .type = Type::integer,
           .help = "model steps between those states",
           .fallback = 10,
           .range = at_least(1)}};
}

Climate ClimateSampler::sample(const Prior& prior, bool with_covariance) const {
  const std::size_t n = prior.mean.n_elem;
  Dynamics free_run(problem_.dynamics->model(), problem_.dynamics->noise());
  arma::vec state = prior.population
                        ? prior.draw(2, problem_.random).col(0).eval()
                        : prior.mean + prior.covariance.colour(
                                           problem_.random.stream(Purpose::climate).normal(n));
  Cycle leg{.number = 1, .start_time = prior.time, .steps = samples_ / 10 * spacing_};
  Climate climate{arma::zeros(n), arma::zeros(n), {}};
  if (with_covariance) climate.covariance.zeros(n, n);

  // Welford's running moments.
  for (std::size_t count = 1; count <= samples_; ++count) {
    free_run.advance_with_noise(state, leg, problem_.random, Purpose::climate);
    leg = {leg.number + 1, free_run.time_at(leg, leg.steps), spacing_};
    const arma::vec before = state - climate.mean;
    climate.mean += before / static_cast<double>(count);
    const arma::vec after = state - climate.mean;
    climate.variance += before % after;
    if (with_covariance) climate.covariance += before * after.t();
  }
  if (!climate.variance.is_finite()) throw Divergence("the free run for the climate overflowed");
  climate.variance /= static_cast<double>(samples_ - 1);
  climate.covariance = symmetrized(climate.covariance) / static_cast<double>(samples_ - 1);
  return climate;
}

}  // namespace dasim
