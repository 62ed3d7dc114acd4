#pragma once

#include <armadillo>
#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "dasim/grid.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// Members in memory, with the places of their variables.
struct Ensemble {
  /// One column per member. A variable that is NaN in all of them is a gap, such as land in an
  /// ocean, and is left alone.
  arma::mat members{};
  /// The fields, in the order of the rows. Without any, variable i lies at position i on a line.
  std::vector<Grid> grids{};
  /// For adaptive inflation, a row per variable: its variance factor and that factor's deviation.
  arma::mat inflation{};
  std::optional<double>
      time{};  ///< If given, a forecast starts here and not at 0, and advances it.
};

/// What the observations of one file, or of one of its variables, have in common.
struct ObservationSource {
  /// What the first two numbers of a place are.
  enum class Frame : std::uint8_t {
    grid,   ///< Coordinates along the grid's own axes.
    globe,  ///< A longitude and a latitude, in degrees.
    ring,   ///< A fraction of the way round a ring.
  };

  std::string name = "the observations";  ///< For messages.
  Frame frame = Frame::grid;
  // An empty unit stands for that of the grid or field.
  std::array<std::string, 2> place_units{};
  std::string value_units{};
};

/// One observation. NaN stands for whatever is not given; without a value it is skipped.
struct ObservationRecord {
  static constexpr double absent = std::numeric_limits<double>::quiet_NaN();

  struct Height {
    Vertical kind = Vertical::unspecified;
    double value = absent;
    std::string units{};  ///< If empty, those of the grid.
  };

  enum class Use : std::uint8_t { assimilate, withhold, flagged };

  double value = absent;
  double variance = absent;
  /// The index of the observed point, from 0 and counting gaps: within `variable` if that is given,
  /// else across all fields. Without an index, the variable is interpolated to `place`.
  double index = absent;
  std::array<double, 3> place = {absent, absent, absent};  ///< Along the axes of a Grid.
  /// In place of the third coordinate. Of several, the first that suits the grid is used.
  std::vector<Height> heights{};
  std::string variable{};  ///< The name of a Grid, or one that the key `types` maps to it.
  std::string type{};      ///< For the keys and the report by type. If empty, the variable.
  double time = absent;
  Use use = Use::assimilate;
  std::vector<double> predicted{};  ///< If given, what each member predicts for it.
  std::shared_ptr<const ObservationSource> source{};  ///< May be null.
  std::size_t line = 0;                               ///< In its file, for messages.
};

/// The fields match the flags of `dasim analyze`.
struct AnalysisRequest {
  std::string method{};
  std::vector<Table::Entry> settings{};  ///< As --set, for instance {{"localization", {4.0}}}.
  std::vector<ObservationRecord> observations{};
  /// If given, what each member (column) predicts for each observation (row). NaN leaves one out.
  arma::mat predicted{};
  arma::mat covariance{};  ///< If given, the covariance of the observation errors.
  std::uint64_t seed = 1;
  arma::mat static_members{};  ///< For `enoi`, whose ensemble is then a single state.
  bool diagnostics = false;    ///< Whether the outcome is to hold the members' predictions.
  std::size_t threads = 1;
};

/// What became of an observation.
enum class ObservationStatus : std::uint8_t {
  used,
  withheld,
  missing,
  flagged,
  left_out,
  outside_window,
  off_grid,
  at_gap,
  not_predicted,
  rejected,
  out_of_reach,
};

/// As in the diagnostics file, for instance "off the grid".
const char* status_name(ObservationStatus status);

struct AnalysisOutcome {
  /// Of the used, or else the withheld, observations of one type and variable.
  struct Innovations {
    std::string variable;
    arma::vec values;  ///< Observed minus predicted.
    double ratio;      ///< The mean of their squares over their expected variances.
    bool withheld = false;
  };

  struct Spread {
    std::string variable;
    double before;
    double after;
    std::size_t bounded = 0;  ///< Values that went to `lower` or `upper`.
  };

  [[nodiscard]] std::size_t count(ObservationStatus wanted) const;

  std::vector<ObservationStatus> status{};  ///< Of each observation.
  std::vector<Innovations> innovations{};
  std::vector<Spread> spreads{};
  std::size_t variables = 0;
  std::size_t gaps = 0;
  std::size_t out_of_reach = 0;  ///< Variables that no observation reaches.
  /// With `diagnostics`: a row per observation, in its own unit and NaN where there is none, and a
  /// column per member.
  arma::mat prior{};
  arma::mat posterior{};
  std::vector<Table::Entry> tuned{};  ///< For each setting KEY.tune, the value that KEY got.
  std::vector<std::string> notes{};   ///< What was assumed where the input left it open.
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
  // Both are in the model's unit of time.
  double duration = 0;
  double start = 0;
};

// Both functions replace the members, or leave them unchanged if they throw: InputError for a bad
// request, and RunError or Divergence if the numbers overflow.

AnalysisOutcome analyze(Ensemble& ensemble, const AnalysisRequest& request);
ForecastOutcome forecast(Ensemble& ensemble, const ForecastRequest& request);

}  // namespace dasim
