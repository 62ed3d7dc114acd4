#include "experiment/feed.hpp"
#include "core/record.hpp"
#include "observations/error_law.hpp"

namespace dasim {
namespace {

// Simulates a truth and observes it.
class TwinFeed final : public Feed {
 public:
  TwinFeed(const Scenario& scenario, arma::vec truth, const RandomSource& random)
      : scenario_(&scenario),
        random_(random),
        dynamics_(*scenario.truth.model, scenario.truth.noise) {
    whole_truth() = std::move(truth);
    arrival_.time = scenario.prior.time;
  }

  const Arrival& next() override {
    const std::size_t number = arrival_.cycle.number + 1;
    const std::size_t steps = scenario_->observations.steps_to(number);
    const std::size_t every = std::min(steps, scenario_->observations.every);
    dynamics_.advance_with_noise(whole_truth(),
                                 {number, arrival_.time, every > 0 ? scenario_->truth_steps : 0},
                                 random_, Purpose::truth_noise);
    if (!larger_truth_.is_empty()) {
      arrival_.truth = larger_truth_.head(scenario_->forecast.model->size());
    }
    if (!arrival_.observations.network || scenario_->observations.offsets > 1) {
      arrival_.instruments = reporting(number);
      arrival_.observations.network =
          scenario_->observations.instruments.network(arrival_.instruments);
    }
    if (!whole_truth().is_finite()) {
      throw Divergence("the truth overflowed; try a shorter time step");
    }
    arrival_.cycle = {number, arrival_.time, every, arrival_.instruments.n_elem,
                      number == scenario_->cycles};
    arrival_.time =
        scenario_->prior.time + (static_cast<double>(steps) * scenario_->forecast.model->dt());

    arrival_.observations.values =
        simulate_observations(*arrival_.observations.network, arrival_.truth, random_, number);
    return arrival_;
  }

  [[nodiscard]] std::shared_ptr<const Network> network_of(std::size_t cycle) const override {
    return scenario_->observations.instruments.network(reporting(cycle));
  }
  void list_parts(Record& record) override {
    record("number", arrival_.cycle.number)("time", arrival_.time)("truth", whole_truth());
  }

 private:
  arma::vec& whole_truth() {
    return scenario_->truth.model->size() > scenario_->forecast.model->size() ? larger_truth_
                                                                              : arrival_.truth;
  }

  [[nodiscard]] arma::uvec reporting(std::size_t cycle) const {
    const ObservationPlan& plan = scenario_->observations;
    const std::size_t count = plan.instruments.size() / plan.offsets;
    const std::size_t first =
        count * (random_.stream(Purpose::places, cycle).bits() % plan.offsets);
    return arma::regspace<arma::uvec>(first, first + count - 1);
  }
  const Scenario* scenario_;
  RandomSource random_;
  Dynamics dynamics_;
  arma::vec larger_truth_;  // Empty unless the truth has more fields than the model.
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
  arma::vec values = network.observe->apply(truth);
  if (!network.law) return values + network.error.colour(errors.normal(values.n_elem));
  for (arma::uword k = 0; k < values.n_elem; ++k) {
    values[k] = network.law->observe(values[k], network.error.variances()[k], errors);
  }
  return values;
}

std::unique_ptr<Feed> make_feed(const Scenario& scenario, arma::vec truth,
                                const RandomSource& random) {
  if (scenario.observations.is_twin()) {
    return std::make_unique<TwinFeed>(scenario, std::move(truth), random);
  }
  return std::make_unique<RecordedFeed>(scenario);
}

}  // namespace dasim
