#include "numerics/lbfgs.hpp"
#include "dasim/error.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

bool until_flat(double /*value*/, double gradient_norm) { return gradient_norm > 1e-12; }

TEST_CASE("L-BFGS follows Rosenbrock's valley, past a region where the function overflows") {
  arma::vec point = {-1.2, 1};
  minimize_by_lbfgs(
      [](const arma::vec& x, arma::vec& gradient) {
        const double gap = x(1) - (x(0) * x(0));
        gradient = {(-400 * gap * x(0)) - (2 * (1 - x(0))), 200 * gap};
        return x(1) > 1.2 ? arma::datum::inf : (100 * gap * gap) + std::pow(1 - x(0), 2);
      },
      point, until_flat);
  CHECK(distance(point, arma::ones(2)) < 1e-11);
}

TEST_CASE("L-BFGS goes on where rounding hides the decrease of the value") {
  const arma::vec curvatures = arma::logspace(0, 3, 13);
  const arma::vec bottom = normal(13, 1, 1);
  arma::vec point(13, arma::fill::zeros);
  minimize_by_lbfgs(
      [&](const arma::vec& x, arma::vec& gradient) {
        gradient = curvatures % (x - bottom);
        return 1000 + (arma::dot(gradient, x - bottom) / 2);
      },
      point, until_flat);
  CHECK(distance(point, bottom) < 1e-11);
}

TEST_CASE("An exception in the objective reaches the caller") {
  arma::vec point = {1};
  const auto objective = [](const arma::vec& x, arma::vec& gradient) {
    if (x(0) != 1) throw RunError("the model stopped");
    gradient = x;
    return 0.5;
  };
  CHECK_THROWS_WITH(minimize_by_lbfgs(objective, point, until_flat), "the model stopped");
}

}  // namespace
}  // namespace dasim::test
