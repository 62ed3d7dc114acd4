#include <cmath>

#include "methods/transform/chebyshev.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

long double sum_series(const std::vector<double>& coefficients, long double angle) {
  long double sum = 0;
  long double k = 0;
  for (const double coefficient : coefficients) sum += coefficient * std::cos(angle * k++);
  return sum;
}

TEST_CASE("The Chebyshev series give their functions to rounding over the whole interval") {
  const double bound = GENERATE(0.0, 1e-9, 0.01, 0.3, 7.0, 500.0, 16000.0);
  const ChebyshevSeries* series = chebyshev_series(bound);
  REQUIRE(series != nullptr);
  CHECK(series->bound >= bound);
  CHECK(series->bound <= std::max(1.2 * bound, 1e-6));
  for (int i = 0; i <= 20; ++i) {
    const long double angle = std::acos(-1.0L) * i / 20;
    const long double x = series->bound * (1 + std::cos(angle)) / 2;
    CHECK(std::abs(sum_series(series->inverse_root, angle) - 1 / std::sqrt(1 + x)) < 3e-14);
    CHECK(std::abs(sum_series(series->inverse, angle) - 1 / (1 + x)) < 3e-14);
  }
}

TEST_CASE("There is no series for a huge or undefined bound") {
  CHECK(chebyshev_series(1e5) == nullptr);
  CHECK(chebyshev_series(std::nan("")) == nullptr);
}

}  // namespace
}  // namespace dasim::test
