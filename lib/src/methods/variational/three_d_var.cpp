#include "core/options/conditions.hpp"
#include "methods/registry.hpp"
#include "methods/variational/minimizers.hpp"

namespace dasim {
namespace {

template <bool AtOwnTimes>
class ThreeDVar final : public WindowMethod {
 public:
  ThreeDVar(const Settings& settings, const Problem& problem)
      : WindowMethod(settings, problem),
        background_(settings, problem),
        minimizer_(settings),
        halves_(static_cast<std::size_t>(settings.text("increment_time") != "first") +
                static_cast<std::size_t>(settings.text("increment_time") == "last")) {}

  void start(const Prior& prior) override {
    background_.start(prior);
    WindowMethod::start(prior);
  }

 private:
  std::optional<Minimization> solve(Window& window) override {
    const std::size_t anchor = std::min(halves_ * window.legs.size() / 2, window.legs.size() - 1);
    PersistentTrajectory trajectory(window, background_, *problem().dynamics, anchor, AtOwnTimes);
    WindowCost cost(window, trajectory);
    arma::vec control;
    Minimization log = minimizer_.minimize(cost, control);
    trajectory.adopt(control, window);
    return log;
  }

  Background background_;
  IncrementalMinimizer minimizer_;
  std::size_t halves_;  // Half-windows before the increment enters: 0, 1 or 2.
};

Options three_d_options(std::int64_t outer_loops) {
  const Option time = {
      .key = "increment_time",
      .type = Type::text,
      .help = "the observation time of the window at which the increment enters the model",
      .fallback = "middle",
      .choices = {"first", "middle", "last"},
      .effective = unless_equal("window", {1})};
  return WindowMethod::options(false) + Options{time} + Background::options() +
         Options{noise_variance_option(if_equal("background", {"climate"}))} +
         IncrementalMinimizer::options(outer_loops);
}

}  // namespace

MethodEntry three_d_var_method() {
  return {.name = "3dvar",
          .summary = "Variational analysis that takes a window's observations as simultaneous",
          .options = three_d_options(20),
          .make = construct_method<ThreeDVar<false>>,
          .starter = {{"background_factor", {0.25}}},
          .traits = {.window = true, .needs_operator_derivatives = true}};
}

MethodEntry fgat_method() {
  return {.name = "3dfgat",
          .summary = "3D-Var with the first guess at the appropriate time for each observation",
          .options = three_d_options(1),
          .make = construct_method<ThreeDVar<true>>,
          .starter = {{"background_factor", {0.25}}, {"window", {2}}},
          .traits = {.window = true, .needs_operator_derivatives = true}};
}

}  // namespace dasim
