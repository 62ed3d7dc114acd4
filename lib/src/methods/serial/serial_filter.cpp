#include "methods/serial/serial_filter.hpp"

#include "methods/registry.hpp"
#include "methods/serial/serial_record.hpp"

namespace dasim {

SerialFilter::SerialFilter(const Settings& settings, const Problem& problem,
                           std::size_t rows_per_observation)
    : EnsembleFilter(settings, problem),
      rows_per_observation_(rows_per_observation),
      localizer_(settings, problem, rows_per_observation) {
  localizer_.require_uncorrelated_errors(settings, problem);
  if (settings.has("adaptive_inflation")) adaptive_.emplace(settings);
}

Options SerialFilter::options() {
  return EnsembleFilter::options() + taper_options() + AdaptiveInflation::options();
}

void SerialFilter::start(const Prior& prior) {
  EnsembleFilter::start(prior);
  if (!adaptive_) return;
  adaptive_->start(prior.inflation, estimate().mean.n_elem);
  report_inflation(adaptive_->beliefs());
}

bool SerialFilter::persist(Archive& archive) {
  if (adaptive_) archive(*adaptive_);
  return EnsembleFilter::persist(archive);
}

void SerialFilter::prepare(arma::mat& members) {
  if (!adaptive_) return;
  Sample sample(std::move(members));
  adaptive_->inflate(sample);
  members = std::move(sample).to_members();
}

void SerialFilter::prepare_part(StatePart& part) const {
  if (!adaptive_) return;
  AdaptiveInflation inflation = *adaptive_;
  inflation.start(part.inflation, part.state.mean.n_elem);
  inflation.inflate(part.state);
  part.inflation = inflation.beliefs();
}

PartUpdate SerialFilter::plan_update(const Sample& predicted, const Observations& observations,
                                     const Cycle& cycle, const SiteIndex* sites) {
  if (!localizer_.active()) {
    return EnsembleFilter::plan_update(predicted, observations, cycle, sites);
  }
  const auto record = std::make_shared<SerialRecord>(
      rows_for(ScalarObservations::from(predicted, observations), cycle), rows_per_observation_,
      *sites);
  return [record, adaptive = adaptive_](StatePart& part) {
    if (!adaptive) {
      record->apply(part);
      return;
    }
    AdaptiveInflation inflation = *adaptive;
    inflation.start(part.inflation, part.state.mean.n_elem);
    record->apply(part, inflation);
    part.inflation = inflation.beliefs();
  };
}

const SerialReach* SerialFilter::reach_of(const Observations& observations) {
  if (!localizer_.active()) return nullptr;
  if (localizer_.turn_to(observations.network)) {
    const std::size_t count = rows_per_observation_ * observations.values.n_elem;
    reach_.state = localizer_.state_weights().transposed(count);
    reach_.observations = localizer_.observation_weights().transposed(count, true);
  }
  return &reach_;
}

void SerialFilter::update_earlier(Sample& state, const Sample& predicted,
                                  const Observations& observations, const Cycle& cycle) {
  serial_update(state, rows_for(ScalarObservations::from(predicted, observations), cycle),
                reach_of(observations));
}

void SerialFilter::update(Sample& state, const Sample& predicted, const Observations& observations,
                          const Cycle& cycle) {
  if (!adaptive_) {
    update_earlier(state, predicted, observations, cycle);
    return;
  }
  const ScalarObservations rows =
      rows_for(ScalarObservations::from(predicted, observations), cycle);
  AdaptiveInflation& inflation = *adaptive_;
  const arma::vec variances = rows.predicted->variance();
  serial_update(state, rows, reach_of(observations),
                [&](std::size_t k, std::size_t variable, double influence) {
                  if (k % rows_per_observation_ != 0) return;
                  inflation.revise(variable,
                                   {rows.values[k] - rows.predicted->mean[k], variances[k],
                                    rows.variances[k], influence, predicted.size()});
                });
}

MethodEntry eakf_method() {
  return {.name = "eakf",
          .summary = "Serial ensemble adjustment filter, one observation at a time (Anderson 2003)",
          .options = SerialFilter::options(),
          .make = construct_method<SerialFilter>,
          .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
