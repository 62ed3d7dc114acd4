#include "experiment/scalar/gamma_prior.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// Members that are skewed, and correlated between the variables.
arma::mat skewed_members(std::size_t variables, std::size_t members) {
  return normal(variables, variables, 1) * arma::exp(0.5 * normal(variables, members, 2));
}

// The test ring needs four variables; the others have no spread.
arma::rowvec scalar_analysis(const std::string& method, const Words& keys,
                             const arma::rowvec& members, double y, double r) {
  const arma::mat prior = arma::join_cols(members, arma::zeros(3, members.n_elem));
  return analyze(method_named(method), keys, prior, observe_ring(4, {0}, {y}, uniform_error(1, r)))
      .row(0);
}

const arma::rowvec five_members = {-1, -1, 0, 0, 2};

TEST_CASE("The adjustment form gives the means and variances of a worked example") {
  const auto [order, mean, variance] = GENERATE(table<int, double, double>(
      {{1, 1.2, 0.6}, {2, 1.236735, 0.563265}, {3, 1.458919, 0.519238}}));
  const Words keys = {fmt::format("order={}", order)};
  const arma::rowvec result = scalar_analysis("eaqf", keys, five_members, 2, 1);
  CHECK_THAT(arma::mean(result), WithinAbs(mean, 6e-7));
  CHECK_THAT(arma::var(result), WithinAbs(variance, 6e-7));
  CHECK_THAT(arma::mean(scalar_analysis("qef", keys, five_members, 2, 1)), WithinAbs(mean, 6e-7));
}

TEST_CASE("Order 1 is the linear filter") {
  const arma::mat prior = skewed_members(12, 15);
  const Observations three =
      observe_ring(12, {0, 3.5, 11}, {1, 2, 3}, Covariance::diagonal({1, 2, 0.5}));
  const Observations one = observe_ring(12, {3.5}, {2}, uniform_error(1, 2));
  const Words local = GENERATE(Words{}, Words{"localization=2.5"});
  const Words linear = local + Words{"order=1"};
  CHECK(distance(analyze(eaqf_method(), linear, prior, three),
                 analyze(eakf_method(), local, prior, three)) == 0);
  CHECK(distance(analyze(qef_method(), linear, prior, three),
                 analyze(enkf_method(), local, prior, three)) < 1e-11);
  CHECK(distance(analyze(enqf_method(), linear, prior, one),
                 analyze(enkf_method(), local, prior, one)) < 1e-12);
}

// All rows at once, with the errors' covariances in place of the filter's decorrelation.
struct AllAtOnce {
  AllAtOnce(const arma::mat& prior, const arma::mat& predicted, const arma::vec& y,
            const arma::vec& r, arma::uword order) {
    arma::mat z;
    arma::vec d;
    arma::mat errors(order * y.n_elem, order * y.n_elem);
    for (arma::uword k = 0; k < y.n_elem; ++k) {
      const arma::rowvec e = predicted.row(k) - arma::mean(predicted.row(k));
      const double v = y(k) - arma::mean(predicted.row(k));
      const double p = arma::var(e);
      const double t = arma::mean(arma::square(e) % e);
      const double q = r(k);
      const double r3 =
          (9 * arma::mean(arma::square(arma::square(e))) * q) + (18 * p * q * q) + (6 * q * q * q);
      const arma::mat block = {
          {q, 0, 3 * p * q}, {0, (2 * q * q) + (4 * q * p), 6 * t * q}, {3 * p * q, 6 * t * q, r3}};
      z = arma::join_cols(
          z, arma::mat(arma::join_cols(e, arma::square(e), arma::pow(e, 3))).head_rows(order));
      d = arma::join_cols(d, arma::vec{v, (v * v) - q, v * (v * v - 3 * q)}.head(order));
      errors.submat(k * order, k * order, arma::size(order, order)) =
          block.submat(0, 0, arma::size(order, order));
    }
    cross = arma::cov(prior.t(), z.t());
    gram = arma::cov(z.t());
    error = errors;
    innovation = d - arma::mean(z, 1);
  }

  arma::mat cross;
  arma::mat gram;
  arma::mat error;
  arma::vec innovation;
};

TEST_CASE("Serial adjustment equals the regression on all rows at once, in either order") {
  const arma::uword order = GENERATE(2U, 3U);
  const arma::mat prior = skewed_members(5, GENERATE(20U, 1000U));
  const Response response = GENERATE(Response::identity, Response::abs);
  const arma::uvec sequence = GENERATE(arma::uvec{0, 1, 2}, arma::uvec{2, 1, 0});
  const Instruments instruments{
      .matrix = normal(3, 5, 3), .response = response, .error = Covariance::diagonal({1, 0.5, 2})};
  const arma::mat predicted = instruments.whole_network()->observe->apply(prior);
  const arma::vec y = arma::mean(predicted, 1) + arma::vec{1, -0.5, 2};
  const AllAtOnce all(prior, predicted, y, instruments.error.variances(), order);
  const arma::mat gain = arma::solve(all.gram + all.error, all.cross.t()).t();

  const Words keys = {fmt::format("order={}", order)};
  const Observations observations{instruments.network(sequence), y(sequence)};
  const arma::mat serial = analyze(eaqf_method(), keys, prior, observations);
  CHECK(distance(arma::mean(serial, 1), arma::mean(prior, 1) + gain * all.innovation) < 1e-10);
  CHECK(distance(arma::cov(serial.t()), arma::cov(prior.t()) - gain * all.cross.t()) < 1e-10);
  CHECK(distance(arma::mean(analyze(qef_method(), keys, prior, observations), 1),
                 arma::mean(serial, 1)) < 1e-10);
}

TEST_CASE("The localized global solve equals its dense formula, with either solver") {
  const arma::mat prior = skewed_members(20, 12);
  const arma::vec positions = {0, 3, 4.5, 19};
  const Observations seen =
      observe_ring(20, positions, {1, 2, 0, -1}, Covariance::diagonal({1, 0.5, 2, 1}));
  const AllAtOnce all(prior, seen.network->observe->apply(prior), seen.values,
                      seen.network->error.variances(), 2);
  const arma::vec rows = arma::repelem(positions, 2, 1);
  const arma::vec mean =
      arma::mean(prior, 1) +
      (ring_taper(20, 3, arma::regspace(0, 19), rows) % all.cross) *
          arma::solve(ring_taper(20, 3, rows, rows) % all.gram + all.error, all.innovation);
  const arma::mat iterated = analyze(qef_method(), {"localization=3"}, prior, seen);
  CHECK(distance(arma::mean(iterated, 1), mean) < 1e-10);
  CHECK(distance(analyze(qef_method(), {"localization=3", "solver=cholesky"}, prior, seen),
                 iterated) < 1e-10);
}

TEST_CASE("A pseudo-observation is tapered like its parent") {
  const arma::mat prior = skewed_members(20, 12);
  const Observations seen = observe_ring(20, {19}, {2}, uniform_error(1, 1));
  const std::string method = GENERATE("eaqf", "enqf", "qef");
  const Words step = {"order=3", "localization=2", "taper=step"};
  arma::mat expected = prior;
  const arma::uvec near = {17, 18, 19, 0, 1};
  expected.rows(near) = analyze(method_named(method), {"order=3"}, prior, seen).rows(near);
  CHECK(distance(analyze(method_named(method), step, prior, seen), expected) < 1e-10);
}

// The innovation is 2 / sqrt(2.5) = 1.26 deviations, and the skewness 0.913.
TEST_CASE("The gate and the least skewness switch the higher orders off") {
  const std::string method = GENERATE("eaqf", "enqf", "qef");
  const auto with = [&](const Words& keys) {
    return scalar_analysis(method, keys, five_members, 2, 1);
  };
  CHECK(distance(with({"order=3"}), with({"order=1"})) > 0.1);
  for (const char* off : {"gate=1.25", "least_skewness=0.92"}) {
    CHECK(distance(with({"order=3", off}), with({"order=1"})) < 1e-12);
  }
  CHECK(distance(with({"order=3", "gate=1.27", "least_skewness=0.91"}), with({"order=3"})) == 0);
}

TEST_CASE("Damping scales the increments of the higher order") {
  const std::string method = GENERATE("eaqf", "enqf");
  const auto with = [&](const Words& keys) {
    return scalar_analysis(method, keys, five_members, 2, 1);
  };
  CHECK(distance(with({"damping=0.25"}), 0.75 * with({"order=1"}) + 0.25 * with({})) < 1e-13);
}

TEST_CASE("With many members, every form has the exact gains and the exact variance") {
  const std::string method = GENERATE("eaqf", "enqf", "qef");
  Random random = RandomSource{}.stream(Purpose::initial_ensemble);
  const arma::rowvec members = GammaPrior{1, 1.5}.draw(200000, random).t();
  const double v = GENERATE(0.0, 2.0);
  const arma::rowvec result = scalar_analysis(method, {}, members, v, 1);
  CHECK_THAT(arma::mean(result), WithinAbs((0.445122 * v) + (0.073171 * (v * v - 2)), 0.008));
  CHECK_THAT(arma::var(result), WithinAbs(0.445122, 0.005));
}

}  // namespace
}  // namespace dasim::test
