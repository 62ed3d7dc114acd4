#include "experiment/feed.hpp"

namespace dasim {
namespace {

// Simulates a truth, which starts as one more draw of the prior, and observes it.
class TwinFeed final : public Feed {
 public:
  TwinFeed(const Scenario& scenario, const Prior& prior, const RandomSource& random)
      : scenario_(&scenario),
        random_(random),
        dynamics_(*scenario.truth.model, scenario.truth.noise) {
    const arma::vec draw = random.stream(Purpose::truth_start).normal(prior.mean.n_elem);
    arrival_.truth = prior.mean + prior.covariance.colour(draw);
    arrival_.time = prior.time;
    arrival_.observations.network = scenario.observations.instruments.whole_network();
  }

  const Arrival& next() override {
    const std::size_t number = arrival_.cycle.number + 1;
    const std::size_t every = scenario_->observations.every;
    dynamics_.advance_with_noise(arrival_.truth, {number, arrival_.time, scenario_->truth_steps},
                                 random_, Purpose::truth_noise);
    if (!arrival_.truth.is_finite())
      throw Divergence("the truth overflowed; try a shorter time step");
    arrival_.cycle = {number, arrival_.time, every, scenario_->observations.instruments.size()};
    arrival_.time = scenario_->prior.time +
                    (static_cast<double>(number * every) * scenario_->forecast.model->dt());

    const Network& network = *arrival_.observations.network;
    Random errors = random_.stream(Purpose::observation_error, number);
    arrival_.observations.values = network.observe->apply(arrival_.truth) +
                                   network.error.colour(errors.normal(network.error.size()));
    return arrival_;
  }

 private:
  const Scenario* scenario_;
  RandomSource random_;
  Dynamics dynamics_;
  Arrival arrival_;
};

class RecordedFeed final : public Feed {
 public:
  explicit RecordedFeed(const Scenario& scenario) : plan_(&scenario.observations) {
    arrival_.time = scenario.prior.time;
  }

  const Arrival& next() override {
    const RecordedTime& recorded = plan_->record.at(arrival_.cycle.number);
    arrival_.cycle = {arrival_.cycle.number + 1, arrival_.time, recorded.step - step_,
                      recorded.values.size()};
    arrival_.time = recorded.time;
    arrival_.missing = recorded.missing;
    arrival_.observations.values = recorded.values;
    step_ = recorded.step;
    if (!recorded.instruments.empty() && recorded.instruments != reporting_) {
      reporting_ = recorded.instruments;
      arrival_.observations.network = plan_->instruments.network(reporting_);
    }
    return arrival_;
  }

 private:
  const ObservationPlan* plan_;
  std::size_t step_ = 0;
  std::vector<arma::uword> reporting_;
  Arrival arrival_;
};

}  // namespace

Prior prior_for(const Scenario& scenario, const RandomSource& random) {
  Prior prior = scenario.prior;
  if (!prior.mean.is_empty()) return prior;
  Random stream = random.stream(Purpose::spin_up);
  prior.mean = scenario.truth.model->typical_state(stream);
  if (!prior.mean.is_finite()) throw Divergence("the spin-up overflowed; try a shorter time step");
  return prior;
}

std::unique_ptr<Feed> make_feed(const Scenario& scenario, const Prior& prior,
                                const RandomSource& random) {
  if (scenario.observations.is_twin()) return std::make_unique<TwinFeed>(scenario, prior, random);
  return std::make_unique<RecordedFeed>(scenario);
}

}  // namespace dasim
