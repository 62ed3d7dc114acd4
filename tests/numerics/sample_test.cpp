#include "numerics/sample.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("A sample's variance divides by N - 1, and equal members have none") {
  const Sample sample(arma::mat{{1, 2, 6}, {0.1, 0.1, 0.1}});
  CHECK(distance(sample.mean, arma::vec{3, 0.1}) == 0);
  CHECK(distance(sample.variance(), arma::vec{7, 0}) == 0);
}

TEST_CASE("Random rotations are orthogonal, keep the mean, and favour no direction") {
  const std::size_t members = GENERATE(2U, 3U, 8U);
  Random random = RandomSource{}.stream(Purpose::rotation);
  arma::mat sum(members, members, arma::fill::zeros);
  double worst = 0;
  constexpr int draws = 2000;
  for (int i = 0; i < draws; ++i) {
    const arma::mat q = random_mean_preserving_rotation(members, random);
    worst = std::max({worst, distance(q.t() * q, arma::eye(members, members)),
                      distance(q * arma::ones(members), arma::ones(members))});
    sum += q;
  }
  CHECK(worst < 1e-14);
  // The uniform distribution averages to the projection on the ones.
  CHECK(distance(sum / draws, arma::ones(members, members) / static_cast<double>(members)) < 0.05);
}

TEST_CASE("Skewness is the standardized third moment") {
  const arma::mat members = {{-1, -1, 0, 0, 2}, {3, 3, 3, 3, 3}};
  CHECK(distance(row_skewness(members, {0, 3}), arma::vec{1.2 / std::pow(1.2, 1.5), 0}) < 1e-14);
}

}  // namespace
}  // namespace dasim::test
