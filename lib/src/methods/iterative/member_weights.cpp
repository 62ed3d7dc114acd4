#include "methods/iterative/member_weights.hpp"

#include "dasim/error.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

void improve_member_weights(arma::mat& weights, const arma::mat& predicted,
                            const arma::vec& innovation, const arma::mat& perturbations) {
  const auto count = static_cast<double>(weights.n_cols);
  const arma::mat identity = arma::eye(arma::size(weights));
  const arma::vec shift = arma::mean(weights, 1) - (1 / count);
  // Y' is what the prior's deviations would predict, as regressed from the present ones.
  arma::mat slopes = predicted.t();
  if (!arma::approx_equal(weights, identity, "absdiff", 0) &&
      !arma::solve(slopes, (weights.each_col() - shift).t(), predicted.t(),
                   arma::solve_opts::no_approx)) {
    throw Divergence("the members collapsed during the iterations");
  }
  const arma::mat curvature = identity + slopes * slopes.t() / (count - 1);
  if (perturbations.is_empty()) {
    const Eigensystem system(curvature);
    const arma::vec values = arma::clamp(system.values, 1, arma::datum::inf);
    weights = system.with_values(1 / arma::sqrt(values));
    weights.each_col() +=
        shift + system.with_values(1 / values) * (slopes * innovation / (count - 1) - shift);
    return;
  }
  arma::mat misses = perturbations - predicted;
  misses.each_col() += innovation;
  arma::mat step;
  if (!arma::solve(step, curvature, slopes * misses / (count - 1) + identity - weights,
                   arma::solve_opts::likely_sympd)) {
    throw Divergence("the predictions overflowed during the iterations");
  }
  weights += step;
}

}  // namespace dasim
