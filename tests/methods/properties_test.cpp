#include <rapidcheck.h>

#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// Members and observations on a ring, of any small sizes and of very different accuracies.
struct DrawnProblem {
  DrawnProblem() {
    const auto size = *rc::gen::inRange<std::size_t>(12, 30);
    const auto count = *rc::gen::inRange<std::size_t>(1, 25);
    const auto seed = *rc::gen::arbitrary<std::uint16_t>();
    prior = normal(size, *rc::gen::inRange<std::size_t>(3, 20), seed);
    positions = static_cast<double>(size) * arma::normcdf(normal(count, 1, seed + 1U));
    values = normal(count, 1, seed + 2U);
    variances = arma::exp10(normal(count, 1, seed + 3U) / 2 + *rc::gen::inRange(-2, 2));
  }

  [[nodiscard]] arma::mat analysis(const std::string& method, const Words& keys) const {
    return analyze(method_named(method), keys, prior,
                   observe_ring(prior.n_rows, positions, values, Covariance::diagonal(variances)));
  }

  arma::mat prior;
  arma::vec positions;
  arma::vec values;
  arma::vec variances;
};

Words taper_if(bool wanted, const std::string& method) {
  return wanted && std::ranges::count(methods_with("localization"), method) > 0
             ? Words{"localization=3"}
             : Words{};
}

TEST_CASE("Deterministic analyses commute with permuting the members") {
  const std::string method =
      GENERATE("denkf", "etkf", "enkf-n", "eakf", "ensrf", "letkf", "eaqf", "4denvar", "ienks");
  INFO(method);
  CHECK(rc::check([&](bool localized, std::uint16_t seed) {
    DrawnProblem problem;
    const arma::uvec order = arma::sort_index(normal(problem.prior.n_cols, 1, seed));
    const arma::mat expected = problem.analysis(method, taper_if(localized, method)).cols(order);
    problem.prior = problem.prior.cols(order).eval();
    RC_ASSERT(distance(problem.analysis(method, taper_if(localized, method)), expected) < 1e-9);
  }));
}

// With a taper on the covariances, all at once, the gain is not that of the ensemble, and may raise
// it.
TEST_CASE("A deterministic linear update never raises a variance") {
  const std::string method =
      GENERATE("denkf", "etkf", "eakf", "ensrf", "letkf", "4denvar", "ienks");
  INFO(method);
  CHECK(rc::check([&](bool localized) {
    const DrawnProblem problem;
    const arma::mat result = problem.analysis(
        method, taper_if(localized && (method == "eakf" || method == "letkf"), method));
    const arma::vec ratios = arma::var(result, 0, 1) / arma::var(problem.prior, 0, 1);
    RC_ASSERT(ratios.max() <= 1 + 1e-12);
    RC_ASSERT(ratios.min() < 1);
  }));
}

}  // namespace
}  // namespace dasim::test
