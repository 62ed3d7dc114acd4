#include "methods/quadrature/square_roots.hpp"
#include "numerics/large_sample.hpp"
#include "numerics/symmetric.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

arma::mat outer(const arma::mat& root) { return root * root.t(); }

arma::mat truncated(const arma::mat& a, const arma::mat& b) {
  return leading_columns(arma::join_rows(a, b / std::numbers::sqrt2), a.n_cols);
}

TEST_CASE("The three square roots give their closed forms where the spans differ") {
  const arma::vec a = {1, 0};
  const arma::vec b = {1, 1};
  CHECK(distance(outer(literal_root(a, b)), {{3, 0}, {0, 0}}) < 1e-14);
  CHECK(distance(outer(projected_root(a, b)), {{1.5, 0}, {0, 0}}) < 1e-14);
  CHECK(distance(outer(truncated(a, b)), {{1.457, 0.604}, {0.604, 0.250}}) < 5e-4);
}

TEST_CASE("All three are exact where the spans agree, or b vanishes") {
  const arma::mat a = normal(7, 3, 1);
  const arma::mat b = GENERATE(1.0, 0.0) * a * normal(3, 3, 2);
  for (const auto root : {literal_root, projected_root, truncated}) {
    CHECK(distance(outer(root(a, b)), outer(a) + outer(b) / 2) < 1e-11);
  }
}

struct ScalarCycle {
  ScalarCycle(const std::string& name, const Words& keys, const Words& coefficients,
              Response response = Response::identity) {
    const auto model = make_model("polynomial", coefficients);
    const Covariance no_noise;
    Dynamics dynamics(*model, no_noise);
    const Instruments instruments{
        .sites = {Stencil{}}, .response = response, .error = uniform_error(1, 4)};
    const auto method =
        make_method(method_named(name), settings_from(method_named(name).options, keys),
                    {&dynamics, instruments.traits()});
    method->start({0, {0.0}, uniform_error(1, 1)});
    method->forecast({1, 0, 1});
    forecast = method->estimate();
    innovation = method->analyze({1, 0, 1}, {instruments.whole_network(), {5.0}});
    analysis = method->estimate();
    runs = dynamics.steps_taken();
  }

  Estimate forecast;
  Estimate analysis;
  Innovation innovation;
  std::size_t runs = 0;
};

TEST_CASE("The quadrature of a quartic has its closed forms") {
  const Words quartic = {"c1=0.3", "c2=0.6", "c3=0.1", "c4=0.05"};
  const double d = GENERATE(1.0, std::numbers::sqrt3);
  const Words step = {fmt::format("step={}", d)};
  const double odd = 0.3 + d * d * 0.1;
  const double even = 0.6 + d * d * 0.05;
  for (const char* name : {"agr2", "cdf"}) {
    const ScalarCycle second(name, step, quartic);
    CHECK_THAT(second.forecast.mean(0), WithinAbs(even, 1e-14));
    CHECK_THAT(second.forecast.variance(0), WithinAbs(odd * odd + 2 * even * even, 1e-14));
    CHECK(second.runs == 3);
  }
  const ScalarCycle first("agr1", step, quartic);
  CHECK(first.forecast.mean(0) == 0);
  CHECK_THAT(first.forecast.variance(0), WithinAbs(odd * odd, 1e-14));
  const ScalarCycle one_sided("agr1", step + Words{"differences=one-sided"}, quartic);
  CHECK_THAT(one_sided.forecast.variance(0), WithinAbs(std::pow(odd + d * even, 2), 1e-14));
  CHECK(one_sided.runs == 2);
}

TEST_CASE("Epsilon is added outside the root, and an operator's curvature counts") {
  const ScalarCycle regularized("agr2", {"epsilon=0.1"}, {"c1=1"});
  CHECK_THAT(regularized.analysis.mean(0), WithinAbs(1, 1e-14));
  CHECK_THAT(regularized.analysis.variance(0), WithinAbs(std::pow(std::sqrt(0.8) + 0.1, 2), 1e-14));
  const ScalarCycle folded("agr2", {}, {"c1=1"}, Response::abs);
  CHECK(folded.innovation.mean(0) == 4);
  CHECK(folded.innovation.variance(0) == 2);
}

TEST_CASE("All three ways to the leading modes agree with the covariance's eigenvectors") {
  const auto [variables, members, largest_direct] =
      GENERATE(std::tuple(60U, 700U, 100U), std::tuple(60U, 30U, 100U), std::tuple(60U, 700U, 10U));
  const arma::vec scales = arma::exp(normal(variables, 1, 1));
  const arma::mat scaled =
      3 + arma::diagmat(1 / arma::regspace(1, variables)) * normal(variables, members, 2);
  const arma::mat sample = scaled.each_col() % scales;
  arma::vec values;
  arma::mat vectors;
  arma::eig_sym(values, vectors, arma::cov(scaled.t()));
  const arma::mat modes = sample_modes(sample, arma::mean(sample, 1), scales, 4, 1, largest_direct);
  CHECK(distance(outer(modes.each_col() / scales),
                 vectors.tail_cols(4) * arma::diagmat(values.tail(4)) * vectors.tail_cols(4).t()) <
        1e-10);
  CHECK(distance(sample_modes(sample, arma::mean(sample, 1), scales, 4, 3, largest_direct),
                 modes) == 0);
}

}  // namespace
}  // namespace dasim::test
