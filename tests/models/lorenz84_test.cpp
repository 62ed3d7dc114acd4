#include <cmath>

#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// The energy E = |x|^2 / 2 obeys dE/dt = a x (F - x) - y^2 - z^2 + G y, and the eddies turn at the
// rate b x.
TEST_CASE("Lorenz-84 has its energy budget, and its eddies' phase speed") {
  const auto model = make_model("lorenz84", {"dt=1e-7"});
  arma::mat x = arma::vec{2, 3, 0};
  model->advance(x, 0, 1);
  CHECK_THAT((arma::dot(x, x) - 13) / 2e-7, WithinAbs((0.25 * 2 * 6) - 9 + 3, 1e-4));
  CHECK_THAT(std::atan2(x(2), x(1)) / 1e-7, WithinAbs(4 * 2, 1e-4));
}

TEST_CASE("Without eddies, the current of Lorenz-84 relaxes to its forcing") {
  arma::mat x = arma::vec{1, 0, 0};
  make_model("lorenz84", {"eddy_forcing=0"})->advance(x, 0, 40);
  CHECK(distance(x, arma::vec{8 - (7 * std::exp(-0.5)), 0, 0}) < 1e-8);
}

}  // namespace
}  // namespace dasim::test
