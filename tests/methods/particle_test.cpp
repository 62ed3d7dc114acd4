#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The particle filter agrees with the Kalman filter, with and without resampling") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    model = {name = "linear", matrix = [[0.9, 0.3], [0, 0.7]], noise_covariance = [[0.3, 0.1], [0.1, 0.2]]}
    observations = {matrix = [[1, 0], [1, 1]], covariance = [[3, 1], [1, 2]]}
    run.cycles = 4
    method = [{name = "kf"}, {name = "pf", members = 100000, regularization = 0, resample_below = [0, 1]}])");
  for (const char* score : {"rmse_analysis", "spread_analysis", "spread_forecast",
                            "innovation_ratio", "log_likelihood"}) {
    for (const std::size_t i : {1U, 2U}) {
      CHECK_THAT(number(rows.at(i), score), WithinRel(number(rows[0], score), 0.015));
    }
  }
  CHECK(number(rows[1], "effective_size") < number(rows[2], "effective_size"));
}

arma::mat four_particles() { return arma::repmat(arma::rowvec{0, 1, 2, 3}, 4, 1); }

TEST_CASE("Log weights survive an observation far from all particles") {
  const arma::mat result = analyze(pf_method(), {}, four_particles(),
                                   observe_ring(4, {0}, {1000}, uniform_error(1, 1e-6)));
  CHECK(distance(result, 3 * arma::ones(4, 4)) < 1e-12);
}

TEST_CASE("Systematic resampling copies each particle as often as its weight says, within one") {
  const arma::mat prior = arma::repmat(arma::linspace<arma::rowvec>(-3, 3, 500), 4, 1);
  const Observations seen = observe_ring(4, {0}, {1}, uniform_error(1, 0.1));
  const arma::rowvec weights = arma::normalise(arma::exp(-arma::square(prior.row(0) - 1) / 0.2), 1);
  const arma::rowvec copies = analyze(pf_method(), {"regularization=0"}, prior, seen).row(0);
  CHECK(distance(arma::conv_to<arma::rowvec>::from(arma::hist(copies, prior.row(0))),
                 500 * weights) < 1);

  // Nearly all are copies, so the kernel adds its variance to nearly all.
  const arma::rowvec scattered = analyze(pf_method(), {"regularization=2"}, prior, seen).row(0);
  CHECK_THAT(arma::var(scattered - copies), WithinRel(0.1 * 4 * std::pow(500, -0.25), 0.2));
}

}  // namespace
}  // namespace dasim::test
