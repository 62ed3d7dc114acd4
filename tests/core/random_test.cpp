#include <cmath>
#include <set>

#include "dasim/random.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The generator gives the known answer of Philox 4x64-10") {
  // From the known-answer tests of Random123, for a zero key and counter.
  Random random({0, 0}, {0, 0, 0, 0});
  CHECK(random.bits() == 0x16554d9eca36314cU);
  CHECK(random.bits() == 0xdb20fe9d672d0fdcU);
  CHECK(random.bits() == 0xd7e772cee186176bU);
  CHECK(random.bits() == 0x7e68b68aec7ba23bU);
  // From NumPy's Philox, for digits of pi. The fifth number is the first of the next block.
  Random other(
      {0x452821e638d01377U, 0xbe5466cf34e90c6cU},
      {0x243f6a8885a308d3U, 0x13198a2e03707344U, 0xa4093822299f31d0U, 0x082efa98ec4e6c89U});
  for (const std::uint64_t known : {0xa528f45403e61d95U, 0x38c72dbd566e9788U, 0xa5a1610e72fd18b5U,
                                    0x57bd43b5e52b7fe6U, 0x4c8e672094922aa3U}) {
    CHECK(other.bits() == known);
  }
}

TEST_CASE("Each label of a stream changes it") {
  const std::set<std::uint64_t> firsts = {
      RandomSource{1, 0}.stream(Purpose::rotation, 1, 1).bits(),
      RandomSource{2, 0}.stream(Purpose::rotation, 1, 1).bits(),
      RandomSource{1, 1}.stream(Purpose::rotation, 1, 1).bits(),
      RandomSource{1, 0}.stream(Purpose::climate, 1, 1).bits(),
      RandomSource{1, 0}.stream(Purpose::rotation, 2, 1).bits(),
      RandomSource{1, 0}.stream(Purpose::rotation, 1, 2).bits()};
  CHECK(firsts.size() == 6);
}

TEST_CASE("A member's draws do not depend on the ensemble's size") {
  const RandomSource source{3, 1};
  CHECK(distance(source.normal_members(Purpose::member_noise, 4, 5, 2),
                 source.normal_members(Purpose::member_noise, 4, 5, 9).head_cols(2)) == 0);
}

TEST_CASE("Normal numbers follow the normal distribution") {
  constexpr double count = 400000;
  const arma::vec x = RandomSource{}.stream(Purpose::climate).normal(400000);
  for (const double z : {-3.5, -2.0, -1.0, -0.2, 0.0, 0.5, 1.5, 3.0}) {
    const double p = std::erfc(-z / std::numbers::sqrt2) / 2;
    const auto below = static_cast<double>(arma::accu(x < z));
    CHECK_THAT(below / count, WithinAbs(p, 4 * std::sqrt(p * (1 - p) / count)));
  }
  const arma::vec neighbours = x.head(x.n_elem - 1) % x.tail(x.n_elem - 1);
  CHECK_THAT(arma::mean(neighbours), WithinAbs(0, 4 / std::sqrt(count)));
}

TEST_CASE("The portable logarithm gives the polar method to rounding") {
  Random ours({5, 6}, {});
  Random plain({5, 6}, {});
  const arma::mat pairs = ours.normal(2, 2000);
  double worst = 0;
  for (arma::uword j = 0; j < pairs.n_cols;) {
    const double u = 2 * plain.uniform() - 1;
    const double v = 2 * plain.uniform() - 1;
    const double s = u * u + v * v;
    if (s < 1) {
      worst = std::max(worst, std::abs(pairs(0, j++) / (u * std::sqrt(-2 * std::log(s) / s)) - 1));
    }
  }
  CHECK(worst < 1e-15);
}

}  // namespace
}  // namespace dasim::test
