#include "methods/variational/cost.hpp"

#include <cmath>

namespace dasim {

template <typename Misfit>
arma::vec WindowCost::pull_back(const Misfit& misfit, double& squares) const {
  arma::mat sensitivities(arma::size(states_), arma::fill::zeros);
  for (std::size_t i = 0; i < window_->legs.size(); ++i) {
    const Observations& seen = window_->legs[i].observations;
    if (seen.values.is_empty()) continue;
    const Network& network = *seen.network;
    arma::mat whitened = network.error.whiten(misfit(i, seen));
    squares += arma::accu(arma::square(whitened));
    sensitivities.col(i) =
        network.observe->adjoint(states_.unsafe_col(i), network.error.whiten(std::move(whitened)));
  }
  return trajectory_->adjoint(sensitivities);
}

double WindowCost::evaluate(const arma::vec& control, arma::vec& gradient) {
  states_ = trajectory_->run(control);
  if (!states_.is_finite()) return arma::datum::inf;
  double squares = arma::dot(control, control);
  const auto misfit = [&](std::size_t i, const Observations& seen) -> arma::mat {
    return seen.network->observe->apply(states_.unsafe_col(i)) - seen.values;
  };
  gradient = control + pull_back(misfit, squares);
  return std::isfinite(squares + arma::dot(gradient, gradient)) ? squares / 2 : arma::datum::inf;
}

arma::vec WindowCost::curvature_times(const arma::vec& change) const {
  const arma::mat changes = trajectory_->tangent(change);
  const auto misfit = [&](std::size_t i, const Observations& seen) {
    return seen.network->observe->tangent(states_.unsafe_col(i), changes.unsafe_col(i));
  };
  double ignored = 0;
  return change + pull_back(misfit, ignored);
}

}  // namespace dasim
