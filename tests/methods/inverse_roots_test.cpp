#include "methods/transform/inverse_root_rule.hpp"
#include "methods/transform/matrix_series.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The rational rule gives the inverse root over its whole range") {
  const double bound = GENERATE(0.5, 16.0, 1e3, 1e8, 1e16, 1e100);
  const InverseRootRule* rule = inverse_root_rule(bound);
  REQUIRE(rule != nullptr);
  for (const double power : arma::vec(arma::linspace(0, 1, 101))) {
    const double x = std::pow(1 + bound, power) - 1;
    double sum = 0;
    for (const auto& [shift, weight] : rule->poles) sum += weight / (shift + x);
    CHECK_THAT(sum * std::sqrt(1 + x), WithinAbs(1, 1e-13));
  }
  CHECK(inverse_root_rule(arma::datum::nan) == nullptr);
}

TEST_CASE("The matrix series agrees with an eigendecomposition, or declines") {
  const std::size_t size = GENERATE(2U, 8U, 9U, 23U, 40U, 95U);
  const double norm = GENERATE(0.0, 1e-9, 0.01, 0.6, 3.0, 15.9);
  arma::mat s = normal(size - 1, size, 4);
  s *= std::sqrt(norm / arma::norm(s.t() * s, "fro"));
  const arma::mat root = arma::inv(arma::sqrtmat_sympd(s.t() * s + arma::eye(size, size)));
  for_each_instruction_set([&] { CHECK(distance(inverse_root_by_series(s), root) < 1e-13); });
  CHECK(inverse_root_by_series(5 * arma::eye(size, size)).is_empty());
}

}  // namespace
}  // namespace dasim::test
