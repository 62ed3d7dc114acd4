#include "experiment/scalar/gamma_prior.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace dasim::test {
namespace {

TEST_CASE(
    "The exact estimators of a gamma prior have the gains and errors that a separate prototype "
    "gave") {
  const auto [g, quadratic, cubic, bayes, m2, g1, g2, g3] =
      GENERATE(table<double, double, double, double, double, double, double, double>(
          {{0, 0.5, 0.5, 0.5, 0, 0.5, 0, 0},
           {0.5, 0.492424, 0.492424, 0.492419, 0.030303, 0.492748, 0.030344, -0.000054},
           {1, 0.472222, 0.472197, 0.472007, 0.055556, 0.475883, 0.056528, -0.000614},
           {1.5, 0.445122, 0.444770, 0.443631, 0.073171, 0.456183, 0.077920, -0.001902},
           {2, 0.416667, 0.414966, 0.411784, 0.083333, 0.435374, 0.095238, -0.003401}}));
  const GammaPrior prior{1, g};
  CHECK_THAT(PolynomialEstimator(prior, 1, 1).mean_squared_error(), WithinAbs(0.5, 1e-14));
  CHECK_THAT(PolynomialEstimator(prior, 1, 2).mean_squared_error(), WithinAbs(quadratic, 6e-7));
  CHECK_THAT(PolynomialEstimator(prior, 1, 3).mean_squared_error(), WithinAbs(cubic, 6e-7));
  CHECK_THAT(BayesEstimator(prior, 1).mean_squared_error(), WithinAbs(bayes, 6e-7));
  CHECK(distance(PolynomialEstimator(prior, 1, 2).gains(), arma::vec{quadratic, m2}) < 6e-7);
  CHECK(distance(PolynomialEstimator(prior, 1, 3).gains(), arma::vec{g1, g2, g3}) < 6e-7);
}

TEST_CASE("The quadratic estimator follows its closed form in other units") {
  const double p = 4;
  const double r = 0.3;
  const double t = 1.2 * 8;
  const double d = p + r;
  const double pi = ((3 + 1.5 * 1.44) * 16) + (6 * r * p) + (3 * r * r) - (t * t / d) - (d * d);
  const double m2 = r / d * t / pi;
  const PolynomialEstimator estimator({p, 1.2}, r, 2);
  CHECK_THAT(estimator.estimates({3})(0),
             WithinRel((3 * (p - m2 * t) / d) + (m2 * (9 - d)), 1e-12));
  CHECK_THAT(estimator.mean_squared_error(), WithinRel((r * p / d) - (m2 * m2 * pi), 1e-12));
}

// An exponential prior gives a normal posterior that is cut off at the prior's bound.
TEST_CASE("The quadrature gives known posteriors") {
  CHECK_THAT(BayesEstimator({1, 1.5}, 1).given(0).third_moment, WithinAbs(0.185772, 6e-7));
  const double r = GENERATE(0.04, 1.0, 9.0);
  const double centre = 0.5 + 1 - r;
  const double z = centre / std::sqrt(r);
  const double mean = centre + (std::sqrt(r) * arma::normpdf(z) / arma::normcdf(z));
  CHECK_THAT(BayesEstimator({1, 2}, r).given(0.5).mean, WithinAbs(mean - 1, 1e-9));
}

TEST_CASE("Draws have the prior's moments, also where its density is singular") {
  const double g = GENERATE(0.0, 0.5, 2.0, 3.0);
  Random random = RandomSource{}.stream(Purpose::truth_start);
  const arma::vec values = GammaPrior{4, g}.draw(400000, random) / 2;
  for (const auto& [power, moment] : {std::pair(1, 0.0), std::pair(2, 1.0), std::pair(3, g)}) {
    const arma::vec powers = arma::pow(values, power);
    CHECK_THAT(arma::mean(powers), WithinAbs(moment, 4 * arma::stddev(powers) / std::sqrt(400000)));
  }
}

}  // namespace
}  // namespace dasim::test
