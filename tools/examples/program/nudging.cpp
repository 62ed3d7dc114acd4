// A method of one's own, run beside those of dasim.
#include <dasim/registry.hpp>
#include <dasim/run.hpp>
#include <iostream>

namespace {

// Moves one state a fixed share of the way towards the observations.
class Nudging final : public dasim::Method {
 public:
  Nudging(const dasim::Settings& settings, const dasim::Problem& problem)
      : dynamics_(problem.dynamics), gain_(settings.real("gain")) {
    if (!problem.networks.differentiable) settings.refuse("name", "needs the operator's adjoint");
  }

  void start(const dasim::Prior& prior) override { estimate_.mean = prior.mean; }
  void forecast(const dasim::Cycle& cycle) override { dynamics_->advance(estimate_.mean, cycle); }

  dasim::Innovation analyze(const dasim::Cycle& /*cycle*/,
                            const dasim::Observations& observations) override {
    const dasim::ObservationOperator& h = *observations.network->observe;
    const arma::vec innovation = observations.values - h.apply(estimate_.mean);
    estimate_.mean += gain_ * h.adjoint(estimate_.mean, innovation);
    return {innovation};
  }

  [[nodiscard]] const dasim::Estimate& estimate() const override { return estimate_; }

 private:
  dasim::Dynamics* dynamics_;
  double gain_;
  dasim::Estimate estimate_;
};

}  // namespace

int main() try {
  dasim::add_method({"nudging",
                     "Newtonian relaxation",
                     {{.key = "gain",
                       .help = "share of the innovation",
                       .fallback = 0.2,
                       .range = dasim::between(0, 1)}},
                     [](const dasim::Settings& settings, const dasim::Problem& problem) {
                       return std::make_unique<Nudging>(settings, problem);
                     }});
  std::cout << dasim::run_recipe({.recipe = "nudging.toml", .out = "results"}).overview;
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
