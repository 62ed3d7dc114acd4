#include "scores/divergence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

// A window is long enough for a filter to recover from an excursion.
constexpr std::size_t usual_window = 100;
constexpr std::size_t most_windows = 20;
constexpr std::size_t shortest_window = 20;
constexpr double error_over_spread = 3;
constexpr double error_over_variability = 0.5;

constexpr double runaway_factor = 1e6;

// Values above this count as overflow, since their squares come close to the largest double.
constexpr double largest_value = 1e150;

}  // namespace

void require_finite(const Estimate& estimate, const char* stage) {
  const auto bounded = [](double x) { return std::abs(x) < largest_value; };
  if (std::ranges::all_of(estimate.mean, bounded) && estimate.variance.is_finite()) return;
  if (estimate.members != nullptr) {
    const arma::mat& members = *estimate.members;
    const auto* first = std::ranges::find_if_not(members, bounded);
    if (first != members.end()) {
      const auto offset = static_cast<std::size_t>(first - members.begin());
      throw Divergence(fmt::format("member {} overflowed at variable {} in the {}",
                                   offset / members.n_rows, offset % members.n_rows, stage));
    }
  }
  throw Divergence(fmt::format("the {} overflowed", stage));
}

TrackMonitor::TrackMonitor(Field field, std::size_t burn_in, std::size_t cycles, bool detects_loss)
    : field_(std::move(field)),
      burn_in_(burn_in),
      cycles_(cycles),
      window_(std::max(usual_window, (cycles - burn_in) / most_windows)),
      detects_loss_(detects_loss),
      truth_mean_(field_.size) {}

void TrackMonitor::add(std::size_t cycle, const CycleScores& scores, const arma::vec& truth) {
  if (failure_) return;
  if (cycle == 1) {
    scale_ = scores[Score::rmse_forecast] + std::fmax(scores[Score::spread_forecast], 0);
  }
  scale_ = std::max(scale_, arma::abs(truth.subvec(field_.first, arma::size(truth_mean_))).max());
  const double error = std::fmax(scores[Score::rmse_analysis], scores[Score::rmse_forecast]);
  if (scale_ > 0 && error > runaway_factor * scale_) {
    failure_ = {cycle, fmt::format("ran away: error {:.3g} in {}", error, field_.name)};
  }
  if (failure_ || !detects_loss_) return;

  const double share = 1 / static_cast<double>(cycle);
  const arma::vec anomaly = truth.subvec(field_.first, arma::size(truth_mean_)) - truth_mean_;
  truth_mean_ += share * anomaly;
  truth_squares_ += (1 - share) * arma::accu(arma::square(anomaly));

  ++window_length_;
  // A window method has no analysis until its window ends, so its forecast is judged meanwhile.
  const bool analyzed = !std::isnan(scores[Score::rmse_analysis]);
  const double latest = scores[analyzed ? Score::rmse_analysis : Score::rmse_forecast];
  const double spread = scores[analyzed ? Score::spread_analysis : Score::spread_forecast];
  error_sum_ += latest;
  spread_sum_ += spread;
  if (latest <= error_over_spread * spread) last_on_track_ = cycle;
  // One window ends with the burn-in, and the last takes in the remainder.
  const bool boundary = cycle % window_ == burn_in_ % window_;
  if (cycle == cycles_ || (boundary && (cycle <= burn_in_ || cycles_ - cycle >= window_ / 2))) {
    close_window(cycle);
  }
}

void TrackMonitor::close_window(std::size_t cycle) {
  const double error = error_sum_ / static_cast<double>(window_length_);
  const double spread = spread_sum_ / static_cast<double>(window_length_);
  const double variability = std::sqrt(truth_squares_ / static_cast<double>(cycle * field_.size));
  // A truth that varies less than the spread leaves no track to follow.
  const bool lost = error > error_over_spread * spread &&
                    error > error_over_variability * variability && variability > spread;
  if (lost && cycle > burn_in_ && window_length_ >= shortest_window) {
    failure_ = {
        std::min(last_on_track_ + 1, cycle),
        fmt::format("lost track: error {:.3g} against spread {:.3g} in {}, over cycles {} to {}",
                    error, spread, field_.name, cycle - window_length_ + 1, cycle)};
  }
  window_length_ = 0;
  error_sum_ = 0;
  spread_sum_ = 0;
}

}  // namespace dasim
