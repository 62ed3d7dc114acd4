#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "methods/ensemble/scalar_observations.hpp"
#include "methods/serial/probits.hpp"
#include "methods/serial/rank_histogram.hpp"
#include "methods/serial/sampling_error.hpp"

namespace dasim {

/// How a serial filter departs from the normal, linear one.
struct SerialDesign {
  /// Turns the predictions of an observation, which lie in the range, into their analysis.
  using Move =
      std::function<void(const ScalarObservations&, std::size_t row, Range, arma::vec& members)>;

  Move move{};  ///< Empty for the Kalman filter's update.
  Probits probits = Probits::none;
  std::shared_ptr<const SamplingErrorCorrection> correction{};
};

/// What each observation in turn does to its own predictions, as the regressions need it.
class SerialSteps {
 public:
  /// The ranges are those of the rows, as in Bounds::ranges.
  SerialSteps(ScalarObservations rows, SerialDesign design = {}, arma::mat ranges = {});

  [[nodiscard]] const ScalarObservations& rows() const { return rows_; }
  /// What the earlier observations' changes are regressed on: the predictions, or their probits.
  [[nodiscard]] const Sample& predicted() const {
    return probits_ ? in_probits_ : *rows_.predicted;
  }
  [[nodiscard]] const std::shared_ptr<const SamplingErrorCorrection>& correction() const {
    return design_.correction;
  }

  /// Both vectors hold N deviations and then the mean. `row` comes as the present values of row k,
  /// and leaves as the regressor. The change is divided by the regressor's sum of squares.
  void take(std::size_t k, arma::vec& row, arma::vec& change);

 private:
  void find_kalman_change(std::size_t k, const arma::vec& row, arma::vec& change) const;

  ScalarObservations rows_;
  SerialDesign design_;
  arma::mat ranges_;
  Sample in_probits_;
  std::optional<ProbitTransform> probits_;
  RankHistogram present_;
  arma::vec before_;
  arma::vec after_;
};

}  // namespace dasim
