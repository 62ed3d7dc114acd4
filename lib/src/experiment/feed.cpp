#include "experiment/feed.hpp"
#include "core/record.hpp"

namespace dasim {
namespace {

// Simulates a truth and observes it.
class TwinFeed final : public Feed {
 public:
  TwinFeed(const Scenario& scenario, arma::vec truth, const RandomSource& random)
      : scenario_(&scenario),
        random_(random),
        dynamics_(*scenario.truth.model, scenario.truth.noise) {
    arrival_.truth = std::move(truth);
    arrival_.time = scenario.prior.time;
    arrival_.observations.network = scenario.observations.instruments.whole_network();
    arrival_.instruments =
        arma::regspace<arma::uvec>(0, scenario.observations.instruments.size() - 1);
  }

  const Arrival& next() override {
    const std::size_t number = arrival_.cycle.number + 1;
    const std::size_t steps = scenario_->observations.steps_to(number);
    const std::size_t every = std::min(steps, scenario_->observations.every);
    dynamics_.advance_with_noise(arrival_.truth,
                                 {number, arrival_.time, every > 0 ? scenario_->truth_steps : 0},
                                 random_, Purpose::truth_noise);
    if (!arrival_.truth.is_finite()) {
      throw Divergence("the truth overflowed; try a shorter time step");
    }
    arrival_.cycle = {number, arrival_.time, every, scenario_->observations.instruments.size(),
                      number == scenario_->cycles};
    arrival_.time =
        scenario_->prior.time + (static_cast<double>(steps) * scenario_->forecast.model->dt());

    arrival_.observations.values =
        simulate_observations(*arrival_.observations.network, arrival_.truth, random_, number);
    return arrival_;
  }

  [[nodiscard]] std::shared_ptr<const Network> network_of(std::size_t /*cycle*/) const override {
    return arrival_.observations.network;
  }
  void list_parts(Record& record) override {
    record("number", arrival_.cycle.number)("time", arrival_.time)("truth", arrival_.truth);
  }

 private:
  const Scenario* scenario_;
  RandomSource random_;
  Dynamics dynamics_;
  Arrival arrival_;
};

class RecordedFeed final : public Feed {
 public:
  explicit RecordedFeed(const Scenario& scenario)
      : plan_(&scenario.observations), types_(&scenario.observed_types), cycles_(scenario.cycles) {
    arrival_.time = scenario.prior.time;
  }

  const Arrival& next() override {
    const RecordedTime& recorded = plan_->record.at(arrival_.cycle.number);
    arrival_.cycle = {arrival_.cycle.number + 1, arrival_.time, recorded.step - step_,
                      recorded.values.size(), arrival_.cycle.number + 1 == cycles_};
    arrival_.time = recorded.time;
    arrival_.missing = recorded.missing;
    arrival_.instruments = recorded.instruments;
    arrival_.observations.values = recorded.values;
    step_ = recorded.step;
    if (!recorded.instruments.empty() && recorded.instruments != reporting_) {
      reporting_ = recorded.instruments;
      arrival_.observations.network = plan_->instruments.network(reporting_);
    }
    return arrival_;
  }

  Assimilation assimilate(const Arrival& arrival, Method& method) override {
    Assimilation done = Feed::assimilate(arrival, method);
    if (!done.innovation || method.estimate().provisional) return done;
    const auto& [network, values] = arrival.observations;
    const arma::vec residuals = values - network->observe->apply(method.estimate().mean);
    for (arma::uword k = 0; k < done.innovation->mean.n_elem; ++k) {
      done.fits.push_back({.type = types_->of_instrument.is_empty()
                                       ? 0
                                       : types_->of_instrument(arrival.instruments(k)),
                           .role = FitRole::used,
                           .error_variance = network->error.variances()(k),
                           .innovation = done.innovation->mean(k),
                           .residual = residuals(k)});
    }
    return done;
  }

  [[nodiscard]] std::shared_ptr<const Network> network_of(std::size_t cycle) const override {
    return plan_->instruments.network(plan_->record.at(cycle - 1).instruments);
  }
  void list_parts(Record& record) override {
    record("number", arrival_.cycle.number)("time", arrival_.time)("step", step_);
  }

 private:
  const ObservationPlan* plan_;
  const ObservedTypes* types_;
  std::size_t cycles_;
  std::size_t step_ = 0;
  std::vector<arma::uword> reporting_;
  Arrival arrival_;
};

}  // namespace

Assimilation Feed::assimilate(const Arrival& arrival, Method& method) {
  Assimilation done{arrival.observations.values.n_elem, arrival.missing};
  if (done.used == 0) {
    done.minimization = method.pass(arrival.cycle);
  } else {
    done.innovation = method.analyze(arrival.cycle, arrival.observations);
    done.minimization = std::move(done.innovation->minimization);
  }
  return done;
}

arma::vec simulate_observations(const Network& network, const arma::vec& truth,
                                const RandomSource& random, std::size_t cycle) {
  Random errors = random.stream(Purpose::observation_error, cycle);
  return network.observe->apply(truth) + network.error.colour(errors.normal(network.error.size()));
}

std::unique_ptr<Feed> make_feed(const Scenario& scenario, arma::vec truth,
                                const RandomSource& random) {
  if (scenario.observations.is_twin()) {
    return std::make_unique<TwinFeed>(scenario, std::move(truth), random);
  }
  return std::make_unique<RecordedFeed>(scenario);
}

}  // namespace dasim
