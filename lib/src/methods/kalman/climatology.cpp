#include "methods/kalman/climate.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

// The score to beat: it uses neither forecasts nor observations.
class Climatology final : public Method {
 public:
  Climatology(const Settings& settings, const Problem& problem) : sampler_(settings, problem) {}

  void start(const Prior& prior) override {
    Climate climate = sampler_.sample(prior, false);
    estimate_ = {std::move(climate.mean), std::move(climate.variance)};
  }

  void forecast(const Cycle& /*cycle*/) override {}

  Innovation analyze(const Cycle& /*cycle*/, const Observations& observations) override {
    return {.mean = observations.values - observations.network->observe->apply(estimate_.mean)};
  }

  bool persist(Archive& /*archive*/) override { return true; }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }

 private:
  ClimateSampler sampler_;
  Estimate estimate_;
};

}  // namespace

MethodEntry climatology_method() {
  return {.name = "climatology",
          .summary = "The mean of a free model run, whatever is observed",
          .options = ClimateSampler::options(),
          .make = construct_method<Climatology>};
}

}  // namespace dasim
