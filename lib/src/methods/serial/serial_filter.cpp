#include "methods/serial/serial_filter.hpp"

#include <fmt/format.h>
#include "methods/registry.hpp"
#include "methods/serial/serial_record.hpp"

namespace dasim {

SerialFilter::SerialFilter(const Settings& settings, const Problem& problem,
                           std::size_t rows_per_observation, SerialDesign::Move move)
    : EnsembleFilter(settings, problem),
      rows_per_observation_(rows_per_observation),
      design_{std::move(move)},
      corrects_(settings.flag("sampling_error_correction")),
      observes_variables_(problem.networks.interpolates && !problem.networks.correlated &&
                          problem.dynamics->model().derived_fields().empty()),
      localizer_(settings, problem, rows_per_observation) {
  if (settings.text("regression") != "linear") {
    design_.probits = settings.text("regression") == "probit" ? Probits::all : Probits::bounded;
  }
  if (corrects_ && settings.count("members") < SamplingErrorCorrection::least_members) {
    settings.refuse(
        "sampling_error_correction",
        fmt::format("needs at least {} members", SamplingErrorCorrection::least_members));
  }
  localizer_.require_uncorrelated_errors(settings, problem);
  if (settings.has("adaptive_inflation")) adaptive_.emplace(settings);
}

Options SerialFilter::options() {
  const Options regression = {
      {.key = "regression",
       .type = Type::text,
       .help = "regress on the values, on the probits of all variables' quantiles, or on those of "
               "the bounded ones (Anderson 2023)",
       .fallback = "linear",
       .choices = {"linear", "probit", "probit-bounded"}},
      {.key = "sampling_error_correction",
       .type = Type::flag,
       .help = "shrink each regression by the sampling error of its correlation (Anderson 2012)",
       .fallback = false}};
  return EnsembleFilter::options() + taper_options() + AdaptiveInflation::options() + regression;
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
                                     const Cycle& cycle, const ObservedSites& sites) {
  if (!localizer_.active() && is_linear()) {
    return EnsembleFilter::plan_update(predicted, observations, cycle, sites);
  }
  const auto record = std::make_shared<SerialRecord>(
      steps_for(predicted, observations, cycle, sites.ranges), rows_per_observation_, sites.index);
  return [record, adaptive = adaptive_, which = design_.probits](StatePart& part) {
    std::optional<AdaptiveInflation> inflation = adaptive;
    if (inflation) inflation->start(part.inflation, part.state.mean.n_elem);
    const ProbitTransform probits(part.state, part.ranges, which);
    record->apply(part, inflation ? &*inflation : nullptr);
    probits.restore(part.state);
    if (inflation) part.inflation = inflation->beliefs();
  };
}

SerialSteps SerialFilter::steps_for(const Sample& predicted, const Observations& observations,
                                    const Cycle& cycle, const arma::mat& observed_ranges) {
  if (corrects_ && !design_.correction) {
    design_.correction = std::make_shared<SamplingErrorCorrection>(
        std::max(predicted.size(), SamplingErrorCorrection::least_members));
  }
  // Further rows of an observation have no bounds.
  arma::mat ranges = arma::repmat(arma::vec{-arma::datum::inf, arma::datum::inf}, 1,
                                  rows_per_observation_ * observed_ranges.n_cols);
  for (arma::uword k = 0; k < observed_ranges.n_cols; ++k) {
    ranges.col(k * rows_per_observation_) = observed_ranges.col(k);
  }
  return {rows_for(ScalarObservations::from(predicted, observations), cycle), design_,
          std::move(ranges)};
}

// The bounds are interpolated like a state, with a huge number in place of infinity.
arma::mat SerialFilter::observed_ranges(const Observations& observations) const {
  if (!uses_bounds() || !observes_variables_ || !bounds().any()) return {};
  arma::mat ranges =
      observations.network->observe->apply(arma::clamp(bounds().ranges().t(), -1e300, 1e300)).t();
  return ranges.transform(
      [](double bound) { return std::abs(bound) > 1e200 ? bound * arma::datum::inf : bound; });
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

void SerialFilter::update_watched(Sample& state, SerialSteps steps,
                                  const Observations& observations, const SerialWatcher& watcher) {
  const ProbitTransform probits(
      state, design_.probits == Probits::none ? arma::mat() : bounds().ranges(), design_.probits);
  serial_update(state, std::move(steps), reach_of(observations), watcher);
  probits.restore(state);
}

void SerialFilter::update_earlier(Sample& state, const Sample& predicted,
                                  const Observations& observations, const Cycle& cycle) {
  update_watched(state, steps_for(predicted, observations, cycle, observed_ranges(observations)),
                 observations, {});
}

void SerialFilter::update(Sample& state, const Sample& predicted, const Observations& observations,
                          const Cycle& cycle) {
  if (!adaptive_) {
    update_earlier(state, predicted, observations, cycle);
    return;
  }
  SerialSteps steps = steps_for(predicted, observations, cycle, observed_ranges(observations));
  const ScalarObservations rows = steps.rows();
  AdaptiveInflation& inflation = *adaptive_;
  const arma::vec variances = rows.predicted->variance();
  update_watched(state, std::move(steps), observations,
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
