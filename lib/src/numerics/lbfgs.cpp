#include "numerics/lbfgs.hpp"

#include <lbfgs.h>

#include <cmath>
#include <exception>
#include <memory>
#include <utility>

#include "dasim/error.hpp"

namespace dasim {
namespace {

// Near a minimum, rounding hides the decrease of the value while the gradient can still shrink by
// many digits. So a step whose value hardly changes is judged by the trapezoidal rule on the
// gradients (as by Hager and Zhang 2005), in a second run that counts values from 0.
class LbfgsRun {
 public:
  LbfgsRun(const Objective& objective, const IterateWatcher& watcher, const arma::vec& start)
      : objective_(&objective), watcher_(&watcher), accepted_{start} {
    accepted_.value = objective(start, accepted_.gradient);
    if (!std::isfinite(accepted_.value)) throw Divergence("the cost of the background overflowed");
    stopped_ = !watcher(accepted_.value, arma::norm(accepted_.gradient));
  }

  arma::vec finish() && {
    if (!stopped_) descend();
    polishing_ = true;
    if (!stopped_) descend();
    return std::move(accepted_.point);
  }

 private:
  struct Iterate {
    arma::vec point;
    arma::vec gradient{};
    double value = 0;
    double reported = 0;  // The value that the line search is given.
  };

  void descend() {
    const auto size = static_cast<int>(accepted_.point.n_elem);
    const std::unique_ptr<double, void (*)(double*)> x(lbfgs_malloc(size), lbfgs_free);
    if (!x) throw std::bad_alloc();
    std::ranges::copy(accepted_.point, x.get());
    lbfgs_parameter_t parameters;
    lbfgs_parameter_init(&parameters);
    parameters.m = 10;
    parameters.epsilon = 0;
    parameters.linesearch = LBFGS_LINESEARCH_BACKTRACKING_STRONG_WOLFE;
    parameters.max_linesearch = 60;
    accepted_.reported = 0;
    started_ = false;
    const int status = lbfgs(size, x.get(), nullptr, evaluate, progress, this, &parameters);
    if (error_) std::rethrow_exception(error_);
    if (status == LBFGSERR_OUTOFMEMORY) throw std::bad_alloc();
  }

  // No exception may pass through libLBFGS, which is C. So it is stored and rethrown later.
  static double evaluate(void* self, const double* x, double* gradient, int size, double /*step*/) {
    auto& run = *static_cast<LbfgsRun*>(self);
    try {
      if (!run.error_) run.try_point(arma::vec(x, static_cast<arma::uword>(size)));
    } catch (...) {
      run.error_ = std::current_exception();
    }
    if (run.error_ || !std::isfinite(run.trial_.value)) return arma::datum::inf;
    std::ranges::copy(run.trial_.gradient, gradient);
    return run.trial_.reported;
  }

  static int progress(void* self, const double* /*x*/, const double* /*gradient*/, double /*value*/,
                      double /*x_norm*/, double gradient_norm, double /*step*/, int /*size*/,
                      int /*iteration*/, int /*evaluations*/) {
    auto& run = *static_cast<LbfgsRun*>(self);
    const bool stalled = !run.polishing_ && run.hardly_changed();
    std::swap(run.accepted_, run.trial_);
    try {
      run.stopped_ = !(*run.watcher_)(run.accepted_.value, gradient_norm);
    } catch (...) {
      run.error_ = std::current_exception();
    }
    return run.stopped_ || stalled || run.error_ ? 1 : 0;
  }

  void try_point(arma::vec point) {
    if (!std::exchange(started_, true)) {
      trial_ = accepted_;
      return;
    }
    trial_.point = std::move(point);
    trial_.value = (*objective_)(trial_.point, trial_.gradient);
    if (!std::isfinite(trial_.value)) return;
    const double change =
        std::abs(trial_.value - accepted_.value) < 1e-9 * std::abs(accepted_.value)
            ? arma::dot(trial_.gradient + accepted_.gradient, trial_.point - accepted_.point) / 2
            : trial_.value - accepted_.value;
    trial_.reported = accepted_.reported + change;
  }

  [[nodiscard]] bool hardly_changed() const {
    return accepted_.reported - trial_.reported < 1e-12 * std::abs(accepted_.reported);
  }

  const Objective* objective_;
  const IterateWatcher* watcher_;
  Iterate accepted_;
  Iterate trial_;
  bool started_ = false;
  bool polishing_ = false;
  bool stopped_ = false;
  std::exception_ptr error_;
};

}  // namespace

void minimize_by_lbfgs(const Objective& objective, arma::vec& point,
                       const IterateWatcher& watcher) {
  point = LbfgsRun(objective, watcher, point).finish();
}

}  // namespace dasim
