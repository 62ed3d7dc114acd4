#include "observations/operators.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Positions interpolate linearly and wrap round a ring") {
  const arma::vec state = {10, 20, 30, 50};
  const Observations seen =
      observe_ring(4, {0, 1.25, 3, 3.5, 4, -0.5, -1e-20}, {}, uniform_error(7, 1));
  CHECK(distance(seen.network->observe->apply(state), arma::vec{10, 22.5, 50, 30, 10, 30, 10}) <
        1e-14);
}

TEST_CASE("A response applies after the interpolation, and has its tangent") {
  const arma::vec state = {-6, 2};
  const arma::vec direction = {1, 3};
  for (const auto& h : {site_operator({Stencil{0, {{1, 0.5}}}}, Response::abs),
                        matrix_operator({{0.5, 0.5}}, Response::abs)}) {
    CHECK(h->apply(state)(0) == 2);
    CHECK(h->tangent(state, direction)(0) == -2);
  }
  const auto logarithm =
      site_operator({Stencil{0, {{1, 0.5}}}, Stencil{0, {{1, 0.75}}}}, Response::log_abs);
  CHECK(distance(logarithm->apply(state), arma::vec{std::log(2.0), std::log(1e-12)}) < 1e-15);
  CHECK(distance(logarithm->tangent(state, direction), arma::vec{-1, 0}) == 0);
}

}  // namespace
}  // namespace dasim::test
