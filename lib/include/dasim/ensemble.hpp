#pragma once

#include <armadillo>
#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "dasim/grid.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// Members in memory, with the places of their variables.
struct Ensemble {
  arma::mat members{};  ///< One column per member.
  /// The fields, in the order of the rows. Without any, variable i lies at position i on a line.
  std::vector<Grid> grids{};
  /// For adaptive inflation, a row per variable: its variance factor and that factor's deviation.
  arma::mat inflation{};
};

/// One observation. NaN stands for whatever is not given; without a value it is skipped.
struct ObservationRecord {
  static constexpr double absent = std::numeric_limits<double>::quiet_NaN();

  double value = absent;
  double variance = absent;
  /// The index of the observed point, from 0 and counting gaps: within `variable` if that is given,
  /// else across all fields. Without an index, the variable is interpolated to `place`.
  double index = absent;
  std::array<double, 3> place = {absent, absent, absent};  ///< Along the axes of a Grid.
  std::string variable{};                                  ///< The name of a Grid.
  /// If given, the place is on the globe and its height is in this unit ("level" counts levels).
  /// Otherwise the place is in the units of the grid.
  std::string vertical_unit{};
  double time = absent;
  std::size_t line = 0;  ///< In its file, for messages.
};

/// The fields match the flags of `dasim analyze`.
struct AnalysisRequest {
  std::string method{};
  std::vector<Table::Entry> settings{};  ///< As --set, for instance {{"localization", {4.0}}}.
  std::vector<ObservationRecord> observations{};
  /// If given, what each member (column) predicts for each observation (row).
  arma::mat predicted{};
  arma::mat covariance{};  ///< If given, the covariance of the observation errors.
  std::uint64_t seed = 1;
  std::string observation_source = "the observations";  ///< What messages call them.
};

struct AnalysisOutcome {
  /// Of the observations that were used of one variable or type.
  struct Innovations {
    std::string variable;
    arma::vec values;  ///< Observed minus predicted.
    double ratio;      ///< The mean of their squares over their expected variances.
  };

  struct Spread {
    std::string variable;
    double before;
    double after;
  };

  // Every observation is counted in one of these four.
  std::size_t used = 0;
  std::size_t missing = 0;
  std::size_t off_grid = 0;
  std::size_t rejected = 0;
  std::vector<Innovations> innovations{};
  std::vector<Spread> spreads{};
  std::vector<std::string> warnings{};
};

/// The fields match the flags of `dasim forecast`.
struct ForecastRequest {
  std::string model{};
  std::vector<Table::Entry> settings{};
  std::size_t steps = 1;
  std::uint64_t seed = 1;
};

struct ForecastOutcome {
  double duration = 0;  ///< In the model's unit of time.
};

// Both functions replace the members, or leave them unchanged if they throw: InputError for a bad
// request, and RunError or Divergence if the numbers overflow.

AnalysisOutcome analyze(Ensemble& ensemble, const AnalysisRequest& request);
ForecastOutcome forecast(Ensemble& ensemble, const ForecastRequest& request);

}  // namespace dasim
