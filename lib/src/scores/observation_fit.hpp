#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "scores/scores.hpp"

namespace dasim {

enum class FitRole : std::uint8_t { used, withheld, rejected, unusable };

/// How the forecast and the analysis compare with one observation, in the unit of its field.
struct ObservationFit {
  std::size_t type = 0;
  FitRole role = FitRole::unusable;
  double error_variance = no_value;
  double innovation = no_value;  ///< Observed minus the forecast's prediction.
  double forecast_variance = no_value;
  double residual = no_value;  ///< Observed minus the analysis's prediction.
  double analysis_variance = no_value;
  std::array<double, 3> place = {no_value, no_value, no_value};
  double time = no_value;
};

inline constexpr std::array role_names = {"used", "withheld", "rejected", "unusable"};
inline constexpr std::array fit_scores = {Score::withheld_rms, Score::withheld_ratio,
                                          Score::desroziers_variance, Score::desroziers_ratio};

/// The innovation scores and the fit scores, over the observations of the wanted types.
void score_fits(const std::vector<ObservationFit>& fits,
                const std::function<bool(std::size_t)>& wanted, CycleScores& scores);

/// One type's observations in one cycle.
struct TypeTally {
  std::array<std::size_t, role_names.size()> counts{};
  PerScore<double> scores{};

  void list_parts(Record& record) { record("counts", counts)("scores", scores); }
};

/// The innovations of one type near one height.
struct HeightTally {
  std::size_t type = 0;
  double height = 0;  ///< Rounded to one digit.
  double count = 0;
  double sum = 0;
  double squares = 0;
};

void add_by_height(const std::vector<ObservationFit>& fits, std::vector<HeightTally>& tallies);

/// What a map of one analysis shows.
struct Snapshot {
  struct Cell {
    std::size_t field;
    std::size_t level;
    double x;
    double y;
    double increment;  ///< No value on land.
    double spread;
  };

  std::vector<Cell> cells{};
  std::vector<ObservationFit> sites{};

  void persist(Archive& archive) { archive(cells, sites); }
};

}  // namespace dasim
