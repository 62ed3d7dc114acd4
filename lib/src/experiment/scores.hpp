#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "numerics/statistics.hpp"

namespace dasim {

enum class Score : std::uint8_t {
  rmse_analysis,
  rmse_forecast,
  rmse_smoothed,
  spread_analysis,
  spread_forecast,
  spread_smoothed,
  correlation_analysis,
  correlation_forecast,
  crps,
  crps_forecast,
  skewness,
  outlier_rate,
  innovation_mean,
  innovation_rms,
  innovation_ratio,
  log_likelihood,
  effective_size,
  iterations,
};

/// The columns of the tables, in the order of Score.
inline constexpr auto score_names = std::to_array<std::string_view>({
    "rmse_analysis",
    "rmse_forecast",
    "rmse_smoothed",
    "spread_analysis",
    "spread_forecast",
    "spread_smoothed",
    "correlation_analysis",
    "correlation_forecast",
    "crps",
    "crps_forecast",
    "skewness",
    "outlier_rate",
    "innovation_mean",
    "innovation_rms",
    "innovation_ratio",
    "log_likelihood",
    "effective_size",
    "iterations",
});

inline constexpr std::size_t score_count = score_names.size();
static_assert(static_cast<std::size_t>(Score::iterations) + 1 == score_count);

/// One entry for each score.
template <typename Entry>
struct PerScore {
  std::array<Entry, score_count> entries{};

  Entry& operator[](Score score) { return entries[static_cast<std::size_t>(score)]; }
  const Entry& operator[](Score score) const { return entries[static_cast<std::size_t>(score)]; }
};

/// The scores of one field in one cycle.
struct CycleScores : PerScore<double> {
  CycleScores() { entries.fill(no_value); }

  // Correlations are pooled over space and time, so they need more than their value.
  Comoments analysis_pairs;
  Comoments forecast_pairs;
};

}  // namespace dasim
