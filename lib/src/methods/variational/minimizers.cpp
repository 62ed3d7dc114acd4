#include "methods/variational/minimizers.hpp"

#include <algorithm>
#include <cmath>

#include "core/options/conditions.hpp"
#include "numerics/conjugate_gradients.hpp"
#include "numerics/lbfgs.hpp"

namespace dasim {
namespace {

Option tolerance_option() {
  return {.key = "tolerance",
          .help = "the minimization has converged when its gradient has shrunk by this factor",
          .fallback = 1e-10,
          .range = between(1e-15, 1)};
}

Option loop_option(const char* key, const char* help, std::int64_t fallback) {
  return {.key = key,
          .type = Type::integer,
          .help = help,
          .fallback = fallback,
          .range = between(1, 1e6)};
}

// Halves the step as needed: far from linearity, a whole Gauss-Newton step may raise the cost.
bool take_step(WindowCost& cost, arma::vec step, arma::vec& control, double& value,
               arma::vec& gradient) {
  constexpr int most_halvings = 10;
  for (int halvings = 0; halvings <= most_halvings; ++halvings, step /= 2) {
    const double trial = cost.evaluate(control + step, gradient);
    if (cost.trajectory().is_exact() ? trial <= value * (1 + 1e-10) : std::isfinite(trial)) {
      control += step;
      value = trial;
      return true;
    }
  }
  return false;
}

}  // namespace

FullMinimizer::FullMinimizer(const Settings& settings)
    : tolerance_(settings.real("tolerance")), most_iterations_(settings.count("iterations")) {}

Options FullMinimizer::options() {
  return {tolerance_option(), loop_option("iterations", "at most", 1000)};
}

Minimization FullMinimizer::minimize(WindowCost& cost, arma::vec& control) const {
  Minimization log;
  control.zeros(cost.trajectory().control_size());
  minimize_by_lbfgs(
      [&](const arma::vec& v, arma::vec& gradient) { return cost.evaluate(v, gradient); }, control,
      [&](double value, double gradient_norm) {
        log.iterates.push_back({1, value, gradient_norm});
        log.converged = log.gradient_ratio() <= tolerance_;
        return !log.converged && log.iterates.size() <= most_iterations_;
      });
  return log;
}

IncrementalMinimizer::IncrementalMinimizer(const Settings& settings)
    : tolerance_(settings.real("tolerance")),
      inner_tolerance_(settings.real("inner_tolerance")),
      outer_loops_(settings.count("outer_loops")),
      inner_iterations_(settings.count("inner_iterations")) {}

Options IncrementalMinimizer::options(std::int64_t usual_outer_loops) {
  return {tolerance_option(),
          loop_option("outer_loops", "linearizations at most", usual_outer_loops),
          loop_option("inner_iterations", "conjugate-gradient steps in each, at most", 200),
          {.key = "inner_tolerance",
           .help = "an inner loop before the last ends when its gradient has shrunk by this factor",
           .fallback = 0.01,
           .range = between(0, 1),
           .effective = unless_equal("outer_loops", {1})}};
}

// With an approximate tangent the true gradient is unknown, so the last inner loop's is judged.
Minimization IncrementalMinimizer::minimize(WindowCost& cost, arma::vec& control) const {
  control.zeros(cost.trajectory().control_size());
  arma::vec gradient;
  double value = cost.evaluate(control, gradient);
  if (!std::isfinite(value)) throw Divergence("the cost of the background overflowed");
  const double goal = tolerance_ * arma::norm(gradient);
  Minimization log{{{1, value, arma::norm(gradient)}}};
  for (std::size_t loop = 1; loop <= outer_loops_ && arma::norm(gradient) > goal; ++loop) {
    const std::size_t before = log.iterates.size();
    const Minimization::Iterate start{loop, value, arma::norm(gradient)};
    const double target =
        std::max(goal / 2, loop < outer_loops_ ? inner_tolerance_ * start.gradient_norm : 0);
    const bool moved =
        take_step(cost, inner_loop(cost, value, gradient, target, log), control, value, gradient);
    for (std::size_t i = before; i < log.iterates.size(); ++i) log.iterates[i].outer_loop = loop;
    if (!moved) {
      log.iterates.back() = start;
      break;
    }
    if (cost.trajectory().is_exact() || arma::norm(gradient) <= goal) {
      log.iterates.back() = {loop, value, arma::norm(gradient)};
    }
  }
  log.converged = log.iterates.back().gradient_norm <= goal;
  return log;
}

// The quadratic cost is value + g'd + d'A d / 2, and its gradient is minus the residual.
arma::vec IncrementalMinimizer::inner_loop(const WindowCost& cost, double value,
                                           const arma::vec& gradient, double target,
                                           Minimization& log) const {
  ConjugateGradients solver(
      [&](const arma::mat& d) -> arma::mat { return cost.curvature_times(d); }, -gradient);
  for (std::size_t i = 0; i < inner_iterations_; ++i) {
    solver.step();
    const double quadratic =
        value + (arma::dot(solver.solution(), gradient - solver.residual()) / 2);
    log.iterates.push_back({0, quadratic, arma::norm(solver.residual())});
    if (log.iterates.back().gradient_norm <= target) break;
  }
  return solver.solution();
}

}  // namespace dasim
