#include "space/taper.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"
#include "textbook_letkf.hpp"

namespace dasim::test {
namespace {

struct RingProblem {
  RingProblem(std::size_t size, std::size_t members, const arma::vec& sites, double variance)
      : prior(2 + normal(size, members, 1)),
        observations(observe_ring(size, sites, 2 + normal(sites.n_elem, 1, 2),
                                  uniform_error(sites.n_elem, variance))) {}

  [[nodiscard]] arma::mat analysis(const MethodEntry& method,
                                   const Words& keys = {"localization=7.28"}) const {
    return analyze(method, keys, prior, observations);
  }

  arma::mat prior;
  Observations observations;
};

arma::vec every(double stride, double size) { return arma::regspace(0, stride, size - 1); }

// Dense in the middle of the ring, with gaps near its ends.
arma::vec clustered(std::size_t count, double size) {
  return size / 2 + size / 7 * normal(count, 1, 3);
}

TEST_CASE("The LETKF agrees with its textbook form at n = 1000, N = 20") {
  const bool regular = GENERATE(true, false);
  const double variance = GENERATE(1.0, 1e-3);
  INFO("regular " << regular << ", variance " << variance);
  const RingProblem problem(1000, 20, regular ? every(1, 1000) : clustered(700, 1000), variance);
  const arma::mat expected = problem.analysis(textbook_letkf());
  CHECK(distance(expected, problem.prior) > 1);
  for_each_instruction_set(
      [&] { CHECK(distance(problem.analysis(letkf_method()), expected) < 1e-10); });
}

TEST_CASE("The LETKF agrees with its textbook form for ragged sizes and every taper") {
  const std::size_t size = GENERATE(5U, 43U);
  const std::size_t members = GENERATE(2U, 7U, 61U);
  const std::string taper = GENERATE("gaspari-cohn", "gaussian", "step");
  const RingProblem problem(size, members,
                            every(GENERATE(0.25, 3.0, 20.0), static_cast<double>(size)),
                            GENERATE(0.5, 0.01));
  const Words keys = {"localization=2.5", "taper=" + taper};
  const arma::mat expected = problem.analysis(textbook_letkf(), keys);
  for_each_instruction_set(
      [&] { CHECK(distance(problem.analysis(letkf_method(), keys), expected) < 1e-12); });
}

// Each variable from a full SVD of its scaled predicted deviations, which never squares them.
arma::mat svd_solution(const RingProblem& problem, double variance) {
  const Network& network = *problem.observations.network;
  const auto size = static_cast<double>(problem.prior.n_rows);
  const arma::mat predicted = network.observe->apply(problem.prior);
  const arma::vec innovation = problem.observations.values - arma::mean(predicted, 1);
  const arma::mat y = predicted.each_col() - arma::mean(predicted, 1);
  arma::mat result = problem.prior;
  for (arma::uword i = 0; i < result.n_rows; ++i) {
    arma::vec scale = arma::abs(network.positions.t() - static_cast<double>(i));
    scale.transform([&](double gap) {
      return std::sqrt(Taper{.length = 7.28}.weight(std::min(gap, size - gap)) / variance / 19);
    });
    arma::mat u;
    arma::vec sigma;
    arma::mat v;
    arma::svd_econ(u, sigma, v, arma::mat(y.each_col() % scale));
    const double mean = arma::mean(result.row(i));
    const arma::rowvec x = (result.row(i) - mean) * v;
    const arma::vec lambda = 1 + arma::square(sigma);
    result.row(i) = mean + arma::dot(x, sigma / lambda % (u.t() * (scale % innovation))) +
                    (x / arma::sqrt(lambda).t()) * v.t();
  }
  return result;
}

TEST_CASE(
    "With very accurate observations the LETKF keeps the digits that the textbook form loses") {
  const double variance = GENERATE(1e-6, 1e-8);
  const arma::vec sites = GENERATE(every(1, 60), every(2, 60), clustered(40, 60));
  const RingProblem problem(60, 20, sites, variance);
  const arma::mat exact = svd_solution(problem, variance);
  const double textbook_error = distance(problem.analysis(textbook_letkf()), exact);
  for_each_instruction_set([&] {
    const double error = distance(problem.analysis(letkf_method()), exact);
    CHECK(error <= textbook_error);
    // Interpolated sites in one interval contradict each other, which no solution resolves exactly.
    if (distance(sites, arma::round(sites)) == 0) CHECK(error < 1e-10);
  });
}

TEST_CASE("The LETKF is accurate on both sides of its change of algorithm") {
  const double variance = GENERATE(1.0, 0.3, 0.1, 0.03, 0.01, 1e-4);
  const RingProblem problem(60, 20, GENERATE(every(1, 60), every(3, 60)), variance);
  const arma::mat exact = svd_solution(problem, variance);
  for_each_instruction_set(
      [&] { CHECK(distance(problem.analysis(letkf_method()), exact) < 1e-10); });
}

}  // namespace
}  // namespace dasim::test
