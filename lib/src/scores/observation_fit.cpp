#include "scores/observation_fit.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

namespace {

// Rejected observations count, or a method would gain by rejecting many. Only gross errors do not.
bool has_scored_innovation(const ObservationFit& fit) {
  constexpr double gross = 30;
  return fit.role == FitRole::used ||
         (fit.role == FitRole::rejected &&
          std::abs(fit.innovation) < gross * std::sqrt(fit.error_variance + fit.forecast_variance));
}

}  // namespace

void score_fits(const std::vector<ObservationFit>& fits,
                const std::function<bool(std::size_t)>& wanted, CycleScores& scores) {
  PerScore<double> sums;
  PerScore<double> counts;
  const auto add = [&](Score which, double term) {
    if (std::isnan(term)) return;
    sums[which] += term;
    counts[which] += 1;
  };
  for (const ObservationFit& fit : fits) {
    if (!wanted(fit.type)) continue;
    if (has_scored_innovation(fit)) {
      add(Score::innovation_mean, fit.innovation);
      add(Score::innovation_rms, fit.innovation * fit.innovation);
      add(Score::innovation_ratio,
          fit.innovation * fit.innovation / (fit.forecast_variance + fit.error_variance));
    }
    // Desroziers et al. (2005), eq. 3.
    if (fit.role == FitRole::used) {
      add(Score::desroziers_variance, fit.innovation * fit.residual);
      add(Score::desroziers_ratio, fit.innovation * fit.residual / fit.error_variance);
    }
    if (fit.role == FitRole::withheld) {
      add(Score::withheld_rms, fit.residual * fit.residual);
      add(Score::withheld_ratio,
          fit.residual * fit.residual / (fit.analysis_variance + fit.error_variance));
    }
  }
  for (std::size_t i = 0; i < score_count; ++i) {
    if (counts.entries[i] == 0) continue;
    const double mean = sums.entries[i] / counts.entries[i];
    scores.entries[i] = score_names[i].ends_with("_rms") ? std::sqrt(mean) : mean;
  }
}

void add_by_height(const std::vector<ObservationFit>& fits, std::vector<HeightTally>& tallies) {
  for (const ObservationFit& fit : fits) {
    if (!has_scored_innovation(fit) || std::isnan(fit.place[2] + fit.innovation)) continue;
    const double unit =
        fit.place[2] == 0 ? 1 : std::pow(10, std::floor(std::log10(std::abs(fit.place[2]))));
    const std::pair key(fit.type, std::round(fit.place[2] / unit) * unit);
    const auto key_of = [](const HeightTally& tally) {
      return std::pair(tally.type, tally.height);
    };
    auto tally = std::ranges::lower_bound(tallies, key, {}, key_of);
    if (tally == tallies.end() || key_of(*tally) != key) {
      tally = tallies.insert(tally, {key.first, key.second});
    }
    tally->count += 1;
    tally->sum += fit.innovation;
    tally->squares += fit.innovation * fit.innovation;
  }
}

}  // namespace dasim
