#include <cstdint>

#include "methods/localizer.hpp"
#include "methods/registry.hpp"
#include "methods/variational/ensemble_window.hpp"
#include "methods/variational/hybrid_background.hpp"
#include "methods/variational/minimizers.hpp"

namespace dasim {
namespace {

// What carries an increment through the window.
enum class Carrier : std::uint8_t { persistence, model, members };

// The members' mean gets a variational analysis with a hybrid B. Their deviations get that of
// 4denvar, and are then centred on it.
template <Carrier By>
class Hybrid final : public EnsembleWindowMethod {
 public:
  Hybrid(const Settings& settings, const Problem& problem)
      : EnsembleWindowMethod(settings, problem),
        settings_(settings),
        background_(settings, problem),
        minimizer_(settings),
        analysis_(settings, problem) {
    Localizer(settings, problem).require_uncorrelated_errors(settings, problem);
  }

  void start(const Prior& prior) override {
    if (prior.mean.is_empty() && settings_.has("background") &&
        settings_.text("background") != "identity") {
      settings_.refuse(
          "background",
          "needs a recipe's prior or model; give 'background_covariance' or 'correlation_length'");
    }
    background_.start(prior);
    WindowMethod::start(prior);
  }

 private:
  void advance(arma::mat& states, const Cycle& cycle) override {
    problem().dynamics->advance_with_noise(states, cycle, problem().random, Purpose::member_noise);
  }

  std::unique_ptr<Trajectory> trajectory_for(const Window& members, const Window& mean) {
    Dynamics* dynamics = problem().dynamics;
    if (By == Carrier::model) {
      background_.set_members({&members.start});
      return std::make_unique<ModelTrajectory>(
          mean, background_, ModelTrajectory::Design{dynamics, dynamics, false, 5e8});
    }
    if (By == Carrier::persistence) {
      background_.set_members({&members.legs.back().end});
      return std::make_unique<PersistentTrajectory>(mean, background_, *dynamics,
                                                    mean.legs.size() - 1, true);
    }
    std::vector<const arma::mat*> ends;
    ends.reserve(members.legs.size());
    for (const Leg& leg : members.legs) ends.push_back(&leg.end);
    background_.set_members(ends);
    return std::make_unique<EnsembleTrajectory>(mean, background_);
  }

  std::optional<Minimization> solve(Window& window) override {
    Window mean{arma::mean(window.start, 1), {}};
    for (const Leg& leg : window.legs) {
      mean.legs.push_back({leg.cycle, leg.observations, arma::mean(leg.end, 1)});
    }
    const std::unique_ptr<Trajectory> trajectory = trajectory_for(window, mean);
    WindowCost cost(mean, *trajectory);
    arma::vec control;
    Minimization log = minimizer_.minimize(cost, control);
    trajectory->adopt(control, mean);

    const Predictions predicted(window);
    for (std::size_t t = 0; t < window.legs.size(); ++t) {
      arma::mat& members = window.legs[t].end;
      update_members(members, predicted, window, analysis_, t + 1 == window.legs.size());
      members.each_col() += mean.legs[t].end - arma::mean(members, 1);
    }
    return log;
  }

  Settings settings_;
  HybridBackground background_;
  IncrementalMinimizer minimizer_;
  SquareRootAnalysis analysis_;
};

template <Carrier By>
MethodEntry hybrid_entry(const char* name, const char* summary) {
  constexpr bool linearizes = By == Carrier::model;
  return {.name = name,
          .summary = summary,
          .options = EnsembleWindowMethod::options() + taper_options() +
                     HybridBackground::options() + IncrementalMinimizer::options(20),
          .make = construct_method<Hybrid<By>>,
          .starter = {{"background_factor", {0.05}},
                      {"localization", {8.0}},
                      {"members", {10}},
                      {"window", {By == Carrier::persistence ? 1 : 2}}},
          .traits = {.ensemble = true,
                     .localizes = true,
                     .window = true,
                     .needs_tangent = linearizes,
                     .needs_adjoint = linearizes,
                     .needs_operator_derivatives = true}};
}

}  // namespace

MethodEntry hybrid_3dvar_method() {
  return hybrid_entry<Carrier::persistence>(
      "hybrid-3dvar",
      "3D-Var with a B that is part static, part ensemble (Hamill and Snyder 2000)");
}

MethodEntry hybrid_4dvar_method() {
  return hybrid_entry<Carrier::model>("hybrid-4dvar",
                                      "Incremental 4D-Var with such a B at the window's start");
}

MethodEntry hybrid_4denvar_method() {
  return hybrid_entry<Carrier::members>(
      "hybrid-4denvar", "4denvar with a static part, which is the same throughout the window");
}

}  // namespace dasim
