#include "dasim/covariance.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("A full covariance has its symmetric root") {
  const arma::mat root = {{2, 1}, {1, 2}};
  const Covariance covariance = Covariance::full({{5, 4}, {4, 5}});
  CHECK(distance(covariance.colour(arma::eye(2, 2)), root) < 1e-14);
  CHECK(distance(covariance.whiten(root), arma::eye(2, 2)) < 1e-14);
  CHECK_THAT(covariance.log_determinant(), WithinAbs(std::log(9.0), 1e-14));
  CHECK(covariance.subset({1}).dense()(0) == 5);
}

TEST_CASE("A singular covariance can be drawn from, but is not definite") {
  const Covariance covariance = Covariance::full({{1, 1}, {1, 1}});
  CHECK_FALSE(covariance.is_definite());
  const arma::mat root = covariance.colour(arma::eye(2, 2));
  CHECK(distance(root * root, arma::ones(2, 2)) < 1e-14);
}

TEST_CASE("A matrix that is no covariance is refused in any units") {
  CHECK_THROWS_WITH(Covariance::full({{1, 2}, {2, 1}}), mentions("not positive definite"));
  CHECK_THROWS_WITH(Covariance::full({{1e10, 2}, {2, 1e-10}}), mentions("not positive definite"));
  CHECK_THROWS_WITH(Covariance::full({{1, 0.5}, {0.4, 1}}), mentions("not symmetric"));
  CHECK_THROWS_WITH(Covariance::full({{1e-20, 5e-21}, {4e-21, 1e-20}}), mentions("not symmetric"));
  CHECK_THROWS_WITH(Covariance::full({{1, 0}, {0, -1}}), mentions("not positive definite"));
  CHECK_THROWS_WITH(Covariance::full(arma::ones(2, 3)), mentions("not square"));
}

}  // namespace
}  // namespace dasim::test
