#include "methods/variational/window_method.hpp"

#include <algorithm>

#include "core/options/conditions.hpp"
#include "core/record.hpp"
#include "numerics/sample.hpp"

namespace dasim {
namespace {

// A single state has no variance.
Estimate moments_of(const arma::mat& states) {
  Estimate estimate;
  if (states.n_cols == 1) {
    estimate.mean = states;
  } else {
    row_moments(states, estimate.mean, estimate.variance);
  }
  return estimate;
}

}  // namespace

WindowMethod::WindowMethod(const Settings& settings, Problem problem)
    : problem_(std::move(problem)),
      length_(settings.count("window")),
      shift_(settings.has("shift") ? settings.count("shift") : length_),
      reuses_(settings.has("shift") && settings.flag("reuse_observations")) {
  if (shift_ > length_) settings.refuse("shift", "must not exceed 'window'");
}

Options WindowMethod::options(bool may_slide) {
  const Options length = {
      {.key = "window",
       .type = Type::integer,
       .help = "observation times in a window, which starts at the one before them",
       .fallback = 1,
       .range = between(1, 1e6)}};
  const Options sliding = {
      {.key = "shift",
       .type = Type::integer,
       .help = "observation times by which the window slides; without it, windows abut",
       .range = at_least(1)},
      {.key = "reuse_observations",
       .type = Type::flag,
       .help = "fit all observations in a sliding window, also those that an earlier one has used",
       .fallback = false,
       .needs = "shift",
       .effective = {"a shift below the window", [](const Table& keys) {
                       return keys.find("shift") != nullptr &&
                              !has_value(keys, "window", *keys.find("shift"));
                     }}}};
  return may_slide ? length + sliding : length;
}

void WindowMethod::start(const Prior& prior) {
  window_ = {first_states(prior), {}};
  fresh_legs_ = 0;
  smoothed_.clear();
  refresh_estimate();
}

void WindowMethod::forecast(const Cycle& cycle) {
  arma::mat states = window_.legs.empty() ? window_.start : window_.legs.back().end;
  advance(states, cycle);
  window_.legs.push_back({cycle, {}, std::move(states)});
  ++fresh_legs_;
  refresh_estimate();
}

Innovation WindowMethod::analyze(const Cycle& cycle, const Observations& observations) {
  if (fresh_legs_ == 0) forecast({cycle.number, cycle.start_time});
  Leg& leg = window_.legs.back();
  leg.observations = observations;
  const Estimate predicted = moments_of(observations.network->observe->apply(leg.end));
  return {.mean = observations.values - predicted.mean,
          .variance = predicted.variance,
          .minimization = pass(cycle)};
}

std::optional<Minimization> WindowMethod::pass(const Cycle& cycle) {
  estimate_.provisional = fresh_legs_ < shift_ && !cycle.last && !problem_.wants_sample;
  if (estimate_.provisional) return std::nullopt;
  const bool observed = std::ranges::any_of(
      window_.legs, [](const Leg& leg) { return !leg.observations.values.is_empty(); });
  std::optional<Minimization> minimization = observed ? solve(window_) : std::nullopt;
  move_on(cycle.last);
  refresh_estimate();
  return minimization;
}

arma::mat WindowMethod::covariance_with(const arma::uvec& variables) const {
  return estimate_.members != nullptr ? Sample(*estimate_.members).covariance_with(variables)
                                      : arma::mat();
}

bool WindowMethod::persist(Archive& archive) {
  Record::transfer(archive, [&](Record& record) {
    record("start", window_.start)("legs", window_.legs)("fresh_legs", fresh_legs_);
  });
  for (Leg& leg : window_.legs) {
    if (archive.is_reading() && !leg.observations.values.is_empty()) {
      leg.observations.network = problem_.network_of(leg.cycle.number);
    }
  }
  return true;
}

void WindowMethod::rerun(Window& window) {
  const arma::mat* before = &window.start;
  for (Leg& leg : window.legs) {
    leg.end = *before;
    advance(leg.end, leg.cycle);
    before = &leg.end;
  }
}

void WindowMethod::move_on(bool last_cycle) {
  fresh_legs_ = 0;
  while (window_.legs.size() > (last_cycle ? 0 : length_ - shift_)) {
    window_.start = std::move(window_.legs.front().end);
    window_.legs.pop_front();
    if (smooths()) smoothed_.push_back(moments_of(window_.start));
  }
  if (reuses_) return;
  for (Leg& leg : window_.legs) leg.observations = {};
}

void WindowMethod::refresh_estimate() {
  const arma::mat& newest = window_.legs.empty() ? window_.start : window_.legs.back().end;
  estimate_ = moments_of(newest);
  if (newest.n_cols > 1) estimate_.members = &newest;
}

}  // namespace dasim
