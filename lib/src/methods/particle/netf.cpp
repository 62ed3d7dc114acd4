
#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/localizer.hpp"
#include "methods/particle/weighted_transform.hpp"
#include "methods/registry.hpp"
#include "observations/error_law.hpp"

namespace dasim {
namespace {

// Tödter and Ahrens (2015). With localization, each point has its own weights, in which the taper
// multiplies each observation's log-likelihood.
class Netf final : public EnsembleFilter {
 public:
  Netf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem),
        localizer_(settings, problem),
        least_effective_(settings.real("least_effective")),
        power_(std::pow(settings.real("error_inflation"), -2)) {
    localizer_.require_uncorrelated_errors(settings, problem);
  }

  [[nodiscard]] bool works_in_parts() const override { return true; }

  PartUpdate plan_update(const Sample& predicted, const Observations& observations,
                         const Cycle& /*cycle*/, const ObservedSites& /*sites*/) override {
    arma::mat columns =
        power_ *
        log_likelihoods(observations, predicted.deviations.each_col() + predicted.mean).t();
    if (localizer_.active()) {
      return [columns = std::move(columns), least = least_effective_](StatePart& part) {
        local_weighted_transforms(part, columns, least);
      };
    }
    WeightedTransform transform;
    transform.weigh(arma::sum(columns, 1), least_effective_);
    return [transform](StatePart& part) { WeightedTransform(transform).apply(part.state); };
  }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) override {
    if (localizer_.active() && localizer_.turn_to(observations.network)) {
      weights_ = localizer_.state_weights();
    }
    StatePart whole{std::move(state), 1, &weights_};
    plan_update(predicted, observations, cycle, {})(whole);
    state = std::move(whole.state);
  }

  Localizer localizer_;
  double least_effective_;
  double power_;
  BlockWeights weights_;
};

}  // namespace

MethodEntry netf_method() {
  return {.name = "netf",
          .summary =
              "Nonlinear transform filter, global or local, with a particle filter's first two "
              "moments (Tödter and Ahrens 2015)",
          .options = EnsembleFilter::options() + taper_options() + weighting_options(),
          .make = construct_method<Netf>,
          .starter = {{"localization", {4.0}},
                      {"rotate", {true}},
                      {"inflation", {1.1}},
                      {"error_inflation", {1.5}}},
          .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
