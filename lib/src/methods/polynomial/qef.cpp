#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/global_solve.hpp"
#include "methods/polynomial/pseudo_observations.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

class Qef final : public EnsembleFilter {
 public:
  Qef(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem),
        powers_(settings),
        solve_(settings, problem, powers_.order()) {
    solve_.localizer().require_uncorrelated_errors(settings, problem);
  }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) override {
    const ScalarObservations rows =
        powers_.extend(ScalarObservations::from(predicted, observations));
    Sample used = *rows.predicted;
    // A row of strength 0 loses its spread, and so has no effect on the analysis.
    if (!rows.strengths.is_empty()) used.deviations.each_col() %= rows.strengths;
    if (!rows.variances.is_finite()) throw Divergence("the predicted observations overflowed");
    solve_.apply(state, used, rows.values, powers_.perturbations(rows, random(), cycle.number),
                 Covariance::diagonal(rows.variances), observations.network);
  }

  PseudoObservations powers_;
  GlobalSolve solve_;
};

}  // namespace

MethodEntry qef_method() {
  return {
      .name = "qef",
      .summary =
          "Quadratic ensemble filter: one global solve, with perturbed observations (Hodyss 2012)",
      .options = PseudoObservations::options() + Options{GlobalSolve::solver_option(true)} +
                 EnsembleFilter::options() + taper_options(),
      .make = construct_method<Qef>,
      .starter = {{"localization", {8.0}}},
      .traits = {.ensemble = true, .localizes = true}};
}

}  // namespace dasim
