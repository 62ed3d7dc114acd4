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
    gather_sites(window);
    const arma::mat turn = rotation(window);
    const auto update = [&](arma::mat& members, double factor) {
      Sample state(std::move(members));
      analysis_.apply(state, predicted.deviations, state.degrees_of_freedom(),
                      predicted.innovations, sites_->error, sites_);
      state.deviations *= factor;
      if (!turn.is_empty()) state.deviations *= turn;
      members = std::move(state).to_members();
    };
    if (reruns_) {
      update(window.start, inflation());
      rerun(window);
    } else {
      for (Leg& leg : window.legs) update(leg.end, &leg == &window.legs.back() ? inflation() : 1);
    }
    return std::nullopt;
  }

  // The taper's weights are kept for as long as the same networks come in the same order.
  void gather_sites(const Window& window) {
    std::vector<std::shared_ptr<const Network>> networks;
    for (const Leg& leg : window.legs) {
      if (!leg.observations.values.is_empty()) networks.push_back(leg.observations.network);
    }
    if (networks == networks_) return;
    Network all;
    std::size_t count = 0;
    for (const auto& network : networks) {
      all.positions = arma::join_rows(all.positions, network->positions);
      count += network->error.size();
    }
    all.error = Covariance::diagonal(arma::ones(count));
    sites_ = std::make_shared<Network>(std::move(all));
    networks_ = std::move(networks);
  }

  SquareRootAnalysis analysis_;
  bool reruns_;
  std::vector<std::shared_ptr<const Network>> networks_;
  std::shared_ptr<const Network> sites_;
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
