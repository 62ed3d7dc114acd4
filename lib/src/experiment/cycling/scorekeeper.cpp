#include "experiment/cycling/scorekeeper.hpp"

#include <fmt/format.h>

#include <cmath>

#include "scores/scoring.hpp"

namespace dasim {
namespace {

arma::vec direct_observations(const Arrival& arrival, const Instruments& instruments,
                              std::size_t size) {
  arma::vec observed(size, arma::fill::value(no_value));
  if (instruments.response != Response::identity || instruments.sites.empty()) return observed;
  if (instruments.observed_variables > 0) size = instruments.observed_variables;
  for (arma::uword k = 0; k < arrival.observations.values.n_elem; ++k) {
    const Stencil& site = instruments.sites[arrival.instruments(k)];
    if (site.neighbours.empty() && site.node < size) {
      observed(site.node) = arrival.observations.values(k);
    }
  }
  return observed;
}

}  // namespace

Scorekeeper::Scorekeeper(const Case& one, OutputRequest request, const RandomSource& random,
                         bool awaits_smoothed, std::function<void(const CycleRecord&)> on_cycle)
    : scenario_(one.scenario.get()),
      is_ensemble_(one.method->traits.ensemble),
      request_(std::move(request)),
      random_(random),
      awaits_smoothed_(awaits_smoothed),
      on_cycle_(std::move(on_cycle)) {
  const Scenario& scenario = *scenario_;
  for (const WeightedField& field : weighted_fields(*scenario.forecast.model)) {
    tallies_.push_back({field, TimeAverages(scenario.cycles - scenario.burn_in),
                        TrackMonitor(static_cast<const Field&>(field), scenario.burn_in,
                                     scenario.cycles, scenario.detect_lost_track)});
  }
  if (scenario.observed_types.listed) {
    type_averages_.assign(scenario.observed_types.names.size(),
                          TimeAverages(scenario.cycles - scenario.burn_in));
  }
}

void Scorekeeper::add_forecast(const Arrival& arrival, const Estimate& estimate) {
  current_.number = arrival.cycle.number;
  current_.time = arrival.time;
  current_.scores.assign(tallies_.size(), {});
  type_scores_.assign(scenario_->observed_types.names.size(), {});
  for (std::size_t f = 0; f < tallies_.size(); ++f) {
    score_forecast(estimate, arrival.truth, tallies_[f].field, request_.scores, current_.scores[f]);
  }
  if (request_.scores.rank_histogram && estimate.members != nullptr && !arrival.truth.is_empty()) {
    add_to_histograms(arrival, estimate);
  }
  if (request_.variables && is_scored()) variables_.add_forecast(estimate, arrival.truth);
  if (request_.states) current_.forecast = {estimate.mean, estimate.variance};
}

void Scorekeeper::add_correlations(const Method& method) {
  if (!request_.correlations_with || !is_scored()) return;
  const std::size_t variable = *request_.correlations_with;
  arma::vec correlations = method.covariance_with(arma::uvec{variable});
  if (correlations.is_empty()) return;
  const arma::vec& variance = method.estimate().variance;
  correlations /= arma::sqrt(variance * variance(variable));
  const std::size_t scored = scenario_->cycles - scenario_->burn_in;
  if (correlation_sums_.is_empty()) {
    correlation_sums_.zeros(variance.n_elem, std::min(score_blocks, scored));
    correlation_squares_.zeros(variance.n_elem);
    correlation_counts_.zeros(correlation_sums_.n_cols);
  }
  const std::size_t block =
      (current_.number - scenario_->burn_in - 1) * correlation_sums_.n_cols / scored;
  correlation_sums_.col(block) += correlations;
  correlation_counts_(block) += 1;
  correlation_squares_ += arma::square(correlations);
}

void Scorekeeper::add_fits(const std::vector<ObservationFit>& fits) {
  if (scenario_->observations.is_twin()) return;
  const ObservedTypes& types = scenario_->observed_types;
  current_.types.assign(types.names.size(), {});
  for (const ObservationFit& fit : fits) {
    ++current_.types[fit.type].counts.at(static_cast<std::size_t>(fit.role));
  }
  for (std::size_t t = 0; t < types.names.size(); ++t) {
    score_fits(fits, [&](std::size_t type) { return type == t; }, type_scores_[t]);
    current_.types[t].scores = static_cast<const PerScore<double>&>(type_scores_[t]);
  }
  for (std::size_t f = 0; f < tallies_.size(); ++f) {
    score_fits(
        fits, [&](std::size_t type) { return types.variable(type) == tallies_[f].field.name; },
        current_.scores[f]);
  }
}

// A field gets the innovations of the type that has its name.
void Scorekeeper::add_innovation(const Arrival& arrival, const Innovation& innovation) {
  const auto& [names, variables, of_instrument, listed] = scenario_->observed_types;
  for (std::size_t t = 0; t < names.size() && !innovation.mean.is_empty(); ++t) {
    arma::uvec rows;
    if (names.size() > 1) rows = arma::find(of_instrument(arrival.instruments) == t);
    score_innovations(innovation, arrival.observations.network->error,
                      names.size() > 1 ? &rows : nullptr, type_scores_[t]);
    for (std::size_t f = 0; f < tallies_.size(); ++f) {
      if (tallies_[f].field.name != names[t]) continue;
      for (const Score which : innovation_scores) {
        current_.scores[f][which] = type_scores_[t][which];
      }
    }
  }
  for (CycleScores& scores : current_.scores) {
    scores[Score::effective_size] = innovation.effective_size.value_or(no_value);
    scores[Score::log_likelihood] = innovation.log_likelihood.value_or(no_value);
  }
}

void Scorekeeper::add_minimization(const std::optional<Minimization>& minimization) {
  current_.minimization = minimization;
  if (!minimization) return;
  const Minimization& latest = *minimization;
  for (CycleScores& scores : current_.scores) {
    scores[Score::iterations] = static_cast<double>(latest.iterates.size() - 1);
  }
  if (!latest.converged) ++unconverged_;
  worst_gradient_ = std::fmax(worst_gradient_, latest.gradient_ratio());
}

void Scorekeeper::add_analysis(const Arrival& arrival, const Estimate& estimate) {
  for (std::size_t f = 0; f < tallies_.size(); ++f) {
    if (!estimate.provisional) {
      score_analysis(estimate, arrival.truth, tallies_[f].field, request_.scores,
                     current_.scores[f]);
    }
    if (!arrival.truth.is_empty()) {
      tallies_[f].monitor.add(current_.number, current_.scores[f], arrival.truth);
      if (is_scored()) tallies_[f].variability.add(arrival.truth, tallies_[f].field);
    }
  }
  for (std::size_t t = 0; t < type_averages_.size() && is_scored(); ++t) {
    type_averages_[t].add(type_scores_[t]);
  }
  if (request_.variables && is_scored() && !estimate.provisional) {
    variables_.add_analysis(estimate, arrival.truth);
  }
  if (request_.states) {
    current_.analysis =
        estimate.provisional ? Estimate{} : Estimate{estimate.mean, estimate.variance};
    current_.observed =
        direct_observations(arrival, scenario_->observations.instruments, estimate.mean.n_elem);
  }
  if (request_.states || awaits_smoothed_) current_.truth = arrival.truth;
  if (awaits_smoothed_) {
    open_.push_back(current_);
  } else {
    close(current_);
  }
}

void Scorekeeper::add_smoothed(Estimate estimate) {
  CycleRecord& record = open_.at(0);
  for (std::size_t f = 0; f < tallies_.size(); ++f) {
    score_smoothed(estimate, record.truth, tallies_[f].field, record.scores[f]);
  }
  record.smoothed = std::move(estimate);
  close(record);
  open_.pop_front();
}

void Scorekeeper::finish(RunResult& result) {
  for (const CycleRecord& record : open_) close(record);
  const bool completed = !result.failure;
  result.unconverged = unconverged_;
  result.worst_gradient = worst_gradient_;
  if (completed && !correlation_sums_.is_empty()) {
    result.correlations = correlation_sums_.each_row() / correlation_counts_;
    result.mean_squared_correlations = correlation_squares_ / arma::accu(correlation_counts_);
  }
  if (completed) result.variables = variables_.result();
  for (std::size_t t = 0; t < type_averages_.size() && completed; ++t) {
    result.types.push_back(type_averages_[t].result());
  }
  for (Tally& tally : tallies_) {
    tally.result.truth_deviation =
        tally.variability.deviation(scenario_->cycles - scenario_->burn_in);
    if (completed) tally.result.scores = tally.averages.result();
    if (!result.failure) result.failure = tally.monitor.failure();
    result.fields.push_back(std::move(tally.result));
  }
}

void Scorekeeper::list_parts(Record& record) {
  for (std::size_t f = 0; f < tallies_.size(); ++f) record(fmt::format("field {}", f), tallies_[f]);
  record("correlation_sums", correlation_sums_)("correlation_counts", correlation_counts_);
  record("correlation_squares", correlation_squares_)("variables", variables_);
  record("unconverged", unconverged_)("worst_gradient", worst_gradient_)("open", open_);
  for (std::size_t t = 0; t < type_averages_.size(); ++t) {
    record.added(fmt::format("type {}", t), type_averages_[t]);
  }
}

void Scorekeeper::add_to_histograms(const Arrival& arrival, const Estimate& estimate) {
  constexpr std::size_t normal_bins = 20;
  const arma::mat& members = *estimate.members;
  const bool sample = is_sample(estimate);

  Random ties = random_.stream(Purpose::rank_ties, current_.number);
  for (std::size_t f = 0; f < tallies_.size(); ++f) {
    const Field& field = tallies_[f].field;
    arma::uvec ranks = members_below_truth(members, arrival.truth, field, ties);
    const auto outside = arma::accu(ranks == 0) + arma::accu(ranks == members.n_cols);
    current_.scores[f][Score::outlier_rate] =
        static_cast<double>(outside) / static_cast<double>(ranks.n_elem);
    // Particles count only in the cycles in which resampling has left them of equal weight.
    if (!is_scored() || (is_ensemble_ && !sample)) continue;
    if (!sample) ranks = normal_bins_of_truth(estimate, arrival.truth, field, normal_bins);
    const std::size_t bins = sample ? members.n_cols + 1 : normal_bins;
    arma::umat& counts = tallies_[f].result.histograms;
    if (counts.n_rows != bins) counts.zeros(bins, request_.rank_indices.n_elem + 1);
    for (const arma::uword rank : ranks) ++counts(rank, 0);
    for (arma::uword k = 0; k < request_.rank_indices.n_elem; ++k) {
      const arma::uword offset = request_.rank_indices(k) - tallies_[f].field.first;
      if (offset < ranks.n_elem) ++counts(ranks(offset), k + 1);
    }
  }
}

void Scorekeeper::close(const CycleRecord& record) {
  for (std::size_t f = 0; f < tallies_.size(); ++f) {
    if (record.number > scenario_->burn_in) tallies_[f].averages.add(record.scores[f]);
    FieldResult& result = tallies_[f].result;
    if (result.first_analysis == 0 && !std::isnan(record.scores[f][Score::rmse_analysis])) {
      result.first_analysis = record.number;
      result.first_analysis_error = record.scores[f][Score::rmse_analysis];
    }
    if (record.number > first_cycle_count) continue;
    // The first cycles are checked tightly, so drop the scores that rounding can change: smoothed
    // ones depend on later cycles, by when chaos may have amplified it.
    PerScore<double>& early = tallies_[f].result.first_cycles.emplace_back(record.scores[f]);
    early[Score::rmse_smoothed] = no_value;
    early[Score::spread_smoothed] = no_value;
    early[Score::iterations] = no_value;
  }
  if (on_cycle_) on_cycle_(record);
}

}  // namespace dasim
