#include "core/options/conditions.hpp"
#include "methods/registry.hpp"
#include "methods/variational/minimizers.hpp"

namespace dasim {
namespace {

template <typename Minimizer>
class FourDVar final : public WindowMethod {
 public:
  FourDVar(const Settings& settings, const Problem& problem)
      : WindowMethod(settings, problem),
        background_(settings, problem),
        minimizer_(settings),
        weak_(settings.flag("weak_constraint")),
        most_bytes_(1e6 * settings.real("memory")) {
    const Table changes = settings.mapping("inner_model");
    if (!changes.entries.empty()) {
      if (weak_) settings.refuse("weak_constraint", "does not go with 'inner_model'; remove one");
      inner_model_ = problem.vary_model(changes);
    }
    if (weak_ && !problem.dynamics->is_noisy()) {
      settings.refuse("weak_constraint",
                      "needs the model error's size; give this method a 'noise_variance'");
    }
  }

  void start(const Prior& prior) override {
    background_.start(prior);
    WindowMethod::start(prior);
  }

 private:
  std::optional<Minimization> solve(Window& window) override {
    Dynamics& dynamics = *problem().dynamics;
    Dynamics inner(inner_model_ ? *inner_model_ : dynamics.model(), dynamics.noise());
    ModelTrajectory trajectory(window, background_,
                               {&dynamics, inner_model_ ? &inner : &dynamics, weak_, most_bytes_});
    WindowCost cost(window, trajectory);
    arma::vec control;
    Minimization log = minimizer_.minimize(cost, control);
    trajectory.adopt(control, window);
    dynamics.count_steps(inner.steps_taken());
    return log;
  }

  Background background_;
  Minimizer minimizer_;
  bool weak_;
  double most_bytes_;
  std::shared_ptr<const Model> inner_model_;
};

Options four_d_options() {
  const Options own = {
      {.key = "weak_constraint",
       .type = Type::flag,
       .help =
           "also estimate the error of every model step, with the model's noise as its covariance",
       .fallback = false},
      {.key = "memory",
       .help = "megabytes for the model's record of a window; a longer one is made anew from "
               "checkpoints",
       .fallback = 500.0,
       .range = between(0, 1e9)}};
  const Option noise = noise_variance_option(
      either(if_equal("weak_constraint", {true}), if_equal("background", {"climate"})));
  return WindowMethod::options(true) + own + Background::options() + Options{noise};
}

}  // namespace

MethodEntry four_d_var_method() {
  return {.name = "4dvar",
          .summary = "Variational analysis of a window, by L-BFGS with the model's adjoint",
          .options = four_d_options() + FullMinimizer::options(),
          .make = construct_method<FourDVar<FullMinimizer>>,
          .starter = {{"background_factor", {0.1}}, {"window", {4}}},
          .traits = {.window = true, .needs_adjoint = true, .needs_operator_derivatives = true}};
}

MethodEntry incremental_method() {
  const Option inner = {
      .key = "inner_model",
      .type = Type::mapping,
      .help = "keys of [model] that differ in the inner loops, such as a longer dt"};
  return {.name = "incremental-4dvar",
          .summary = "4D-Var as a series of linear problems (Courtier et al. 1994)",
          .options = four_d_options() + IncrementalMinimizer::options(30) + Options{inner},
          .make = construct_method<FourDVar<IncrementalMinimizer>>,
          .starter = {{"background_factor", {0.1}}, {"window", {4}}},
          .traits = {.window = true,
                     .needs_tangent = true,
                     .needs_adjoint = true,
                     .needs_operator_derivatives = true}};
}

}  // namespace dasim
