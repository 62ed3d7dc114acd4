#include <rapidcheck.h>

#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

struct SmallProblem {
  explicit SmallProblem(std::uint64_t seed = 1)
      : prior(normal(40, 9, seed)), values(normal(5, 1, seed + 1)) {}

  [[nodiscard]] Observations observations() const {
    return observe_ring(40, positions, values, Covariance::diagonal(variances));
  }
  [[nodiscard]] arma::mat analysis(const std::string& method, const Words& keys = {}) const {
    return analyze(method_named(method), keys, prior, observations());
  }

  arma::mat prior;
  arma::vec values;
  arma::vec positions = {0, 39, 39.5, 40, 17.25};
  arma::vec variances = {0.5, 1, 2, 0.25, 3};
};

arma::mat deviations_of(const arma::mat& members) {
  return members.each_col() - arma::mean(members, 1);
}

Words local_keys(const std::string& method) {
  return std::ranges::count(methods_with("localization"), method) > 0 ? Words{"localization=3"}
                                                                      : Words{};
}

TEST_CASE("Inflation scales the deviations, after or before the analysis") {
  const std::string method = GENERATE(from_range(methods_with("rtps")));
  INFO(method);
  SmallProblem problem;
  const arma::mat plain = problem.analysis(method);
  CHECK(distance(problem.analysis(method, {"inflation=1.1"}), plain + 0.1 * deviations_of(plain)) <
        1e-13);
  const arma::mat early = problem.analysis(method, {"inflation=1.1", "inflation_stage=prior"});
  problem.prior += 0.1 * deviations_of(problem.prior);
  CHECK(distance(early, problem.analysis(method)) < 1e-12);
}

TEST_CASE("RTPS blends the spreads and RTPP the deviations") {
  const std::string method = GENERATE(from_range(methods_with("rtps")));
  INFO(method);
  const SmallProblem problem;
  const arma::mat plain = problem.analysis(method);
  const arma::mat rtps = problem.analysis(method, {"rtps=0.4"});
  CHECK(distance(arma::mean(rtps, 1), arma::mean(plain, 1)) < 1e-13);
  CHECK(distance(arma::stddev(rtps, 0, 1), 0.6 * arma::stddev(plain, 0, 1) +
                                               0.4 * arma::stddev(problem.prior, 0, 1)) < 1e-13);
  CHECK(distance(problem.analysis(method, {"rtpp=0.4"}),
                 plain + 0.4 * (deviations_of(problem.prior) - deviations_of(plain))) < 1e-13);
}

TEST_CASE("Rotation moves the members but neither their mean nor their covariance") {
  SmallProblem problem;
  problem.prior = normal(40, GENERATE(9U, 400U), 1);
  const arma::mat plain = problem.analysis("etkf");
  const arma::mat rotated = problem.analysis("etkf", {"rotate=true"});
  CHECK(distance(rotated, plain) > 0.5);
  CHECK(distance(arma::mean(rotated, 1), arma::mean(plain, 1)) < 1e-13);
  CHECK(distance(arma::cov(rotated.t()), arma::cov(plain.t())) < 1e-13);
}

TEST_CASE("A variable that is equal in all members stays put, observed or not") {
  const std::string method = GENERATE(from_range(methods_with("rtps")));
  const Words adjustments = GENERATE(Words{"inflation=1.1"}, Words{"rtps=0.5"},
                                     Words{"inflation=1.1", "rtps=0.5", "rtpp=0.2", "rotate=true"});
  INFO(method);
  SmallProblem problem;
  const arma::uvec constant = {0, 2};
  problem.prior.rows(constant).fill(0.1);
  const arma::mat result = problem.analysis(method, adjustments + local_keys(method));
  CHECK(result.is_finite());
  CHECK(distance(result.rows(constant), problem.prior.rows(constant)) == 0);
}

TEST_CASE("Increments wrap round the ring, and shift with the inputs") {
  const std::string method = GENERATE(from_range(localizing_ensemble_methods()));
  const double position = GENERATE(0, 39, 39.5, 40);
  INFO(method << " at " << position);
  SmallProblem problem;
  problem.positions = {position};
  problem.values = {2.0};
  problem.variances = {0.5};
  const arma::mat result = problem.analysis(method, {"localization=3"});
  const arma::vec moved = arma::max(arma::abs(result - problem.prior), 1);
  CHECK(moved(arma::uvec{37, 38, 39, 0, 1, 2}).min() > 1e-4);
  CHECK(moved.subvec(6, 33).max() < 1e-14);  // A hybrid's root of the taper leaves some rounding.

  problem.prior = arma::shift(problem.prior, 7, 0);
  problem.positions += 7;
  CHECK(distance(problem.analysis(method, {"localization=3"}), arma::shift(result, 7, 0)) < 1e-13);
}

TEST_CASE("The localized EnSRF equals its dense formula, also with correlated errors") {
  const SmallProblem problem;
  const arma::mat r = arma::diagmat(problem.variances) + GENERATE(0.0, 0.2);
  const Observations observations =
      observe_ring(40, problem.positions, problem.values, Covariance::full(r));
  const auto taper = [&](const arma::vec& points) {
    return ring_taper(40, 4, points, problem.positions);
  };
  const arma::mat a = deviations_of(problem.prior);
  const arma::mat y = observations.network->observe->apply(a);
  const arma::mat c = taper(arma::regspace(0, 39)) % (a * y.t()) / 8;
  const arma::mat z = taper(problem.positions) % (y * y.t()) / 8 + r;
  const arma::mat root = arma::sqrtmat_sympd(r);
  const arma::mat mixed = root * arma::sqrtmat_sympd(arma::symmatu(root.i() * z * root.i())) * root;
  const arma::vec mean = arma::mean(problem.prior, 1);
  arma::mat expected = a - c * arma::solve(z + mixed, y);
  expected.each_col() +=
      mean + c * arma::solve(z, problem.values - observations.network->observe->apply(mean));
  CHECK(distance(analyze(ensrf_method(), {"localization=4"}, problem.prior, observations),
                 expected) < 1e-12);
  const std::string solver = GENERATE("solver=cholesky", "solver=conjugate-gradient");
  CHECK(distance(
            arma::mean(
                analyze(enkf_method(), {"localization=4", solver}, problem.prior, observations), 1),
            arma::mean(expected, 1)) < 1e-12);
}

TEST_CASE("For one observation the serial and the all-at-once filter are the same") {
  SmallProblem problem;
  problem.positions = {3.5};
  problem.values = {1.0};
  problem.variances = {0.3};
  CHECK(distance(problem.analysis("ensrf", {"localization=4"}),
                 problem.analysis("eakf", {"localization=4"})) < 1e-13);
}

TEST_CASE("The stochastic filter has the Kalman mean, and the Kalman covariance in the limit") {
  const arma::mat prior = normal(4, 20000, 1);
  const arma::mat h = {{1, 1, 0, 0}, {0, 1, 0, 2}};
  const arma::mat r = {{3, 1}, {1, 2}};
  const arma::vec y = {1, -2};
  const arma::mat result =
      analyze(enkf_method(), {}, prior, observe_matrix(h, y, Covariance::full(r)));
  const arma::mat p = arma::cov(prior.t());
  const arma::mat gain = p * h.t() * arma::inv(h * p * h.t() + r);
  const arma::vec mean = arma::mean(prior, 1);
  CHECK(distance(arma::mean(result, 1), mean + gain * (y - h * mean)) < 1e-12);
  CHECK(distance(arma::cov(result.t()), p - gain * h * p) < 0.02);
}

TEST_CASE("Analyses commute with a change of units") {
  const std::string method = GENERATE(from_range(ensemble_methods()));
  if (method.starts_with("hybrid")) return;  // Their static B has units of its own.
  INFO(method);
  CHECK(rc::check([&](std::uint16_t seed, std::int8_t offset) {
    const double scale = std::pow(10.0, *rc::gen::inRange(-8, 9));
    const SmallProblem problem(seed);
    SmallProblem converted = problem;
    converted.prior = scale * (problem.prior + offset);
    converted.values = scale * (problem.values + offset);
    converted.variances *= scale * scale;
    RC_ASSERT(distance(converted.analysis(method, local_keys(method)) / scale - offset,
                       problem.analysis(method, local_keys(method))) < 1e-10);
  }));
}

}  // namespace
}  // namespace dasim::test
