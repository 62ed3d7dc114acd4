#include "methods/ensemble/ensemble_filter.hpp"

#include <cmath>

#include "core/options/conditions.hpp"
#include "core/record.hpp"
#include "methods/ensemble/ensemble_space.hpp"

namespace dasim {
namespace {

constexpr std::int64_t usual_lag = 10;

// Whitaker and Hamill (2012). A variable without spread stays as it is.
void relax_to_prior_spread(Sample& analysis, const arma::vec& prior_variance, double weight) {
  arma::vec factors = analysis.variance();
  for (arma::uword i = 0; i < factors.n_elem; ++i) {
    const double ratio = factors[i] > 0 ? std::sqrt(prior_variance[i] / factors[i]) : 1;
    factors[i] = 1 + (weight * (ratio - 1));
  }
  analysis.deviations.each_col() %= factors;
}

}  // namespace

Option EnsembleFilter::rotation_option() {
  return {.key = "rotate",
          .type = Type::flag,
          .help = "mix the members at random after each analysis, keeping mean and covariance",
          .fallback = false};
}

Options EnsembleFilter::options() {
  const Options adjustments = {
      {.key = "rtps",
       .help = "weight of the relaxation to the prior spread",
       .fallback = 0.0,
       .range = between(0, 2)},
      {.key = "rtpp",
       .help = "weight of the relaxation to the prior deviations",
       .fallback = 0.0,
       .range = between(0, 1)},
      rotation_option(),
      {.key = "smoother",
       .type = Type::flag,
       .help = "apply each analysis to earlier ensembles too (Evensen and van Leeuwen 2000)",
       .fallback = false},
      {.key = "lag",
       .type = Type::integer,
       .help = "how many earlier observation times the smoother revises",
       .fallback = usual_lag,
       .range = between(1, 1e6),
       .effective = if_equal("smoother", {true})}};
  return InitialEnsemble::options(20) + Inflation::options() + adjustments + Bounds::options();
}

EnsembleFilter::EnsembleFilter(const Settings& settings, const Problem& problem)
    : problem_(problem),
      initial_(settings, problem),
      inflation_(settings),
      bounds_(settings, problem.dynamics->model().fields()),
      localizes_(settings.has("localization")),
      rtps_(settings.real("rtps")),
      rtpp_(settings.real("rtpp")),
      rotate_(settings.flag("rotate")),
      lag_(settings.has("smoother") && settings.flag("smoother") ? settings.count("lag") : 0) {
  if (lag_ == 0 && settings.has("lag") && settings.count("lag") != usual_lag) {
    settings.refuse("lag", "applies only with smoother = true; add that or remove this");
  }
}

void EnsembleFilter::start(const Prior& prior) {
  members_ = initial_.from(prior);
  past_.clear();
  refresh_estimate();
}

void EnsembleFilter::forecast(const Cycle& cycle) {
  problem_.dynamics->advance_with_noise(members_, cycle, random(), Purpose::member_noise);
  refresh_estimate();
}

Innovation EnsembleFilter::analyze(const Cycle& cycle, const Observations& observations) {
  if (inflation_.prior != 1) {
    Sample inflated(std::move(members_));
    inflated.inflate(inflation_.prior);
    members_ = std::move(inflated).to_members();
  }
  prepare(members_);
  estimate_.mean.reset();  // Freed now, because memory use peaks in the analysis.
  estimate_.variance.reset();
  const Sample predicted(observations.network->observe->apply(members_));
  Sample state(std::move(members_));
  for (Sample& earlier : past_) update_earlier(earlier, predicted, observations, cycle);
  adjust_after([&] { update(state, predicted, observations, cycle); }, state);
  if (rotate_) rotate(state, cycle);
  estimate_.mean = state.mean;
  estimate_.variance = state.variance();
  members_ = std::move(state).to_members();
  if (bounds_.any()) {
    bounds_.impose(members_);
    refresh_estimate();
  }

  Innovation innovation{observations.values - predicted.mean, predicted.variance(), {}};
  if (problem_.wants_likelihood) {
    innovation.log_likelihood = EnsembleSpace(predicted, observations).log_likelihood();
  }
  return innovation;
}

void EnsembleFilter::adjust_after(const std::function<void()>& update, Sample& state) const {
  const arma::mat prior_deviations = rtpp_ > 0 ? state.deviations : arma::mat();
  const arma::vec prior_variance = rtps_ > 0 ? state.variance() : arma::vec();
  update();
  // Relaxation to the prior deviations (Zhang et al. 2004).
  if (rtpp_ > 0) state.deviations += rtpp_ * (prior_deviations - state.deviations);
  if (rtps_ > 0) relax_to_prior_spread(state, prior_variance, rtps_);
  state.inflate(inflation_.posterior);
}

void EnsembleFilter::widen(StatePart& part) const {
  part.state.inflate(inflation_.prior);
  prepare_part(part);
}

// Without localization, all variables get the same transform. The update of the identity shows
// which.
PartUpdate EnsembleFilter::plan_update(const Sample& predicted, const Observations& observations,
                                       const Cycle& cycle, const ObservedSites& /*sites*/) {
  Sample unit;
  unit.mean.zeros(predicted.size());
  unit.deviations.eye(predicted.size(), predicted.size());
  update(unit, predicted, observations, cycle);
  return [unit](StatePart& part) {
    part.state.mean += part.state.deviations * unit.mean;
    part.state.deviations *= unit.deviations;
  };
}

void EnsembleFilter::analyze_part(StatePart& part, const PartUpdate& update,
                                  const arma::mat& rotation) const {
  widen(part);
  adjust_after([&] { update(part); }, part.state);
  if (!rotation.is_empty()) part.state.deviations *= rotation;
}

arma::mat EnsembleFilter::rotation(std::size_t members, const Cycle& cycle) const {
  Random stream = random().stream(Purpose::rotation, cycle.number);
  return rotate_ ? random_mean_preserving_rotation(members, stream) : arma::mat();
}

// Earlier ensembles get the same rotation, or their covariances with the present one would be lost.
void EnsembleFilter::rotate(Sample& state, const Cycle& cycle) {
  if (!smooths()) {
    Random stream = random().stream(Purpose::rotation, cycle.number);
    rotate_at_random(state.deviations, stream);
    return;
  }
  const arma::mat turn = rotation(state.size(), cycle);
  state.deviations *= turn;
  for (Sample& earlier : past_) earlier.deviations *= turn;
}

arma::mat EnsembleFilter::covariance_with(const arma::uvec& variables) const {
  return Sample(members_).covariance_with(variables);
}

std::vector<Estimate> EnsembleFilter::take_smoothed(bool last_cycle) {
  std::vector<Estimate> finished;
  if (smooths()) past_.emplace_back(members_);
  for (; past_.size() > (last_cycle ? 0 : lag_); past_.pop_front()) {
    finished.push_back({past_.front().mean, past_.front().variance()});
  }
  return finished;
}

bool EnsembleFilter::persist(Archive& archive) {
  Record::transfer(archive, [&](Record& record) { record("members", members_)("past", past_); });
  return true;
}

void EnsembleFilter::refresh_estimate() {
  row_moments(members_, estimate_.mean, estimate_.variance);
  estimate_.members = &members_;
}

}  // namespace dasim
