#include "methods/ensemble/global_solve.hpp"

#include <fmt/format.h>

#include <cmath>

#include "methods/ensemble/schur.hpp"
#include "methods/requirements.hpp"
#include "numerics/conjugate_gradients.hpp"

namespace dasim {

GlobalSolve::GlobalSolve(const Settings& settings, const Problem& problem,
                         std::size_t rows_per_observation)
    : localizer_(settings, problem, rows_per_observation),
      iterative_(settings.has("solver") && settings.text("solver") == "conjugate-gradient") {
  if (localizer_.active() && !iterative_) {
    require_room_for_observation_matrix(settings, problem, rows_per_observation);
  }
}

Option GlobalSolve::solver_option(bool iterative) {
  return {.key = "solver",
          .type = Type::text,
          .help =
              "conjugate gradients need no square matrix; Cholesky's method is faster up to a "
              "few thousand observations",
          .fallback = iterative ? "conjugate-gradient" : "cholesky",
          .choices = {"conjugate-gradient", "cholesky"}};
}

// Hodyss (2012), with Y the predicted deviations over sqrt(N - 1), and X those of the state:
//   (R^(-1/2) (rho o Y Y') R^(-1/2) + I) a = R^(-1/2) v,   increment = (rho o X Y') R^(-1/2) a.
// The innovations v are those of the members' deviations and then that of the mean.
void GlobalSolve::apply(Sample& state, const Sample& predicted, const arma::vec& values,
                        const arma::mat& perturbations, const Covariance& error,
                        const std::shared_ptr<const Network>& network) {
  if (localizer_.active() && localizer_.turn_to(network)) {
    state_weights_ = localizer_.state_weights();
    observation_weights_ = localizer_.observation_weights();
  }
  const double scale = 1 / std::sqrt(state.degrees_of_freedom());
  const arma::mat y = scale * predicted.deviations;
  arma::mat v =
      error.whiten(arma::join_rows(perturbations - predicted.deviations, values - predicted.mean));
  const arma::mat a = iterative_ ? iterate(y, error, std::move(v)) : factorize(y, error, v);
  const arma::mat increments =
      covariance_times(state_weights_, state.deviations, y, scale * error.whiten(a));
  state.deviations += increments.head_cols(state.size());
  state.mean += increments.tail_cols(1);
}

arma::mat GlobalSolve::covariance_times(const BlockWeights& rho, const arma::mat& a,
                                        const arma::mat& y, const arma::mat& columns) const {
  return localizer_.active() ? tapered_product(rho, a, y, columns) : arma::mat(a * y.t() * columns);
}

arma::mat GlobalSolve::iterate(const arma::mat& y, const Covariance& error,
                               arma::mat right_sides) const {
  constexpr double tolerance = 1e-13;
  ConjugateGradients solver(
      [&](const arma::mat& a) -> arma::mat {
        return a + error.whiten(covariance_times(observation_weights_, y, y, error.whiten(a)));
      },
      std::move(right_sides));
  for (std::size_t steps = 0; solver.relative_residual() > tolerance; ++steps) {
    if (steps > 100 + (10 * y.n_rows)) {
      throw Divergence(
          fmt::format("conjugate gradients stalled at a residual of {:.2g}; try "
                      "solver = \"cholesky\"",
                      solver.relative_residual()));
    }
    solver.step();
  }
  return solver.solution();
}

arma::mat GlobalSolve::factorize(const arma::mat& y, const Covariance& error,
                                 const arma::mat& right_sides) const {
  // A diagonal R^(-1/2) commutes with the taper, and costs less on Y than on the square matrix.
  const bool early = error.is_diagonal();
  const arma::mat s = early ? error.whiten(y) : y;
  arma::mat z = localizer_.active() ? tapered_gram(observation_weights_, s) : arma::mat(s * s.t());
  if (!early) z = error.whiten(error.whiten(std::move(z)).t());
  z.diag() += 1;
  if (!z.diag().is_finite()) throw Divergence("the predicted observations overflowed");
  // Calls LAPACK, since Armadillo's solve would copy the matrix and accept an indefinite one.
  char triangle = 'L';
  auto size = static_cast<arma::blas_int>(z.n_rows);
  const auto count = static_cast<arma::blas_int>(right_sides.n_cols);
  arma::blas_int failure = 0;
  arma::lapack::potrf(&triangle, &size, z.memptr(), &size, &failure);
  if (failure != 0) throw Divergence(indefinite_taper_message);
  arma::mat a = right_sides;
  arma::lapack::potrs(&triangle, &size, &count, z.memptr(), &size, a.memptr(), &size, &failure);
  return a;
}

}  // namespace dasim
