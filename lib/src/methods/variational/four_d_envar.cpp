#include <vector>

#include "methods/ensemble/square_root_analysis.hpp"
#include "methods/registry.hpp"
#include "methods/variational/ensemble_window.hpp"

namespace dasim {
namespace {

// Liu et al. (2008). The members' own paths stand in for the tangent, which makes the cost
// quadratic. Its minimum is the square-root analysis of all the window's observations together,
// with a taper that is the same at all times.
class FourDEnVar final : public EnsembleWindowMethod {
 public:
  FourDEnVar(const Settings& settings, const Problem& problem)
      : EnsembleWindowMethod(settings, problem),
        analysis_(settings, problem),
        reruns_(settings.flag("rerun")) {
    Localizer(settings, problem).require_uncorrelated_errors(settings, problem);
  }

 private:
  void advance(arma::mat& states, const Cycle& cycle) override {
    problem().dynamics->advance_with_noise(states, cycle, problem().random, Purpose::member_noise);
  }

  std::optional<Minimization> solve(Window& window) override {
    const Predictions predicted(window);
    if (reruns_) {
      update_members(window.start, predicted, window, analysis_, true);
      rerun(window);
    } else {
      for (Leg& leg : window.legs) {
        update_members(leg.end, predicted, window, analysis_, &leg == &window.legs.back());
      }
    }
    return std::nullopt;
  }

  SquareRootAnalysis analysis_;
  bool reruns_;
};

}  // namespace

MethodEntry four_d_envar_method() {
  const Option rerun = {.key = "rerun",
                        .type = Type::flag,
                        .help =
                            "analyze the window's start and run the model from there, in place of "
                            "updating each time linearly",
                        .fallback = false};
  return {.name = "4denvar",
          .summary = "4D-Var with an ensemble's paths in place of the adjoint (Liu et al. 2008)",
          .options = EnsembleWindowMethod::options() + Options{rerun} + taper_options(),
          .make = construct_method<FourDEnVar>,
          .starter = {{"window", {2}}},
          .traits = {.ensemble = true, .localizes = true, .window = true}};
}

}  // namespace dasim
