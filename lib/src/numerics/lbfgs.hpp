#pragma once

#include <armadillo>
#include <functional>

namespace dasim {

/// Returns the value at a point, and writes the gradient there. The value may be infinite.
using Objective = std::function<double(const arma::vec& point, arma::vec& gradient)>;
/// Called at the start and at each iterate. Returns whether to go on.
using IterateWatcher = std::function<bool(double value, double gradient_norm)>;

/// Limited-memory BFGS (Liu and Nocedal 1989), until the watcher stops it or no step helps any
/// more. Leaves the last iterate in the point.
void minimize_by_lbfgs(const Objective& objective, arma::vec& point, const IterateWatcher& watcher);

}  // namespace dasim
