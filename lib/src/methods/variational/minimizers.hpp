#pragma once

#include "methods/variational/cost.hpp"

namespace dasim {

/// Both minimizers start from the background, v = 0, and leave the analysis in the control.
class FullMinimizer {
 public:
  explicit FullMinimizer(const Settings& settings);
  static Options options();

  /// L-BFGS on the cost itself.
  Minimization minimize(WindowCost& cost, arma::vec& control) const;

 private:
  double tolerance_;
  std::size_t most_iterations_;
};

class IncrementalMinimizer {
 public:
  explicit IncrementalMinimizer(const Settings& settings);
  static Options options(std::int64_t usual_outer_loops);

  /// Gauss-Newton outer loops around conjugate gradients (Courtier et al. 1994).
  Minimization minimize(WindowCost& cost, arma::vec& control) const;

 private:
  arma::vec inner_loop(const WindowCost& cost, double value, const arma::vec& gradient,
                       double target, Minimization& log) const;

  double tolerance_;
  double inner_tolerance_;
  std::size_t outer_loops_;
  std::size_t inner_iterations_;
};

}  // namespace dasim
