#pragma once

#include <armadillo>
#include <optional>
#include <string>

#include "core/record.hpp"
#include "dasim/method.hpp"
#include "scores/scores.hpp"

namespace dasim {

/// Why a run counts as diverged, and from which cycle (0 for the set-up).
struct Failure {
  std::size_t cycle = 0;
  std::string cause;

  void list_parts(Record& record) { record("cycle", cycle)("cause", cause); }
};

/// Throws Divergence, naming the member where there are members, unless the estimate is finite.
void require_finite(const Estimate& estimate, const char* stage);

/// Watches one field for a filter that has lost track: one whose analysis error, over a window of
/// scored cycles, is both several times its spread and a good part of the truth's own variability.
/// It also catches a state that runs away but has not overflowed when the run ends.
class TrackMonitor {
 public:
  TrackMonitor(Field field, std::size_t burn_in, std::size_t cycles, bool detects_loss = true);

  void add(std::size_t cycle, const CycleScores& scores, const arma::vec& truth);
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }
  void list_parts(Record& record) {
    record("scale", scale_)("truth_mean", truth_mean_)("truth_squares", truth_squares_)(
        "window_length", window_length_)("error_sum", error_sum_)("spread_sum", spread_sum_)(
        "last_on_track", last_on_track_)("failure", failure_);
  }

 private:
  void close_window(std::size_t cycle);

  Field field_;
  std::size_t burn_in_;
  std::size_t cycles_;
  std::size_t window_;
  bool detects_loss_;
  double scale_ = 0;  // The largest size of the truth, or the first forecast's error plus spread.
  arma::vec truth_mean_;
  double truth_squares_ = 0;  // Summed about the running mean, over the field's variables.
  std::size_t window_length_ = 0;
  double error_sum_ = 0;
  double spread_sum_ = 0;
  std::size_t last_on_track_ = 0;
  std::optional<Failure> failure_;
};

}  // namespace dasim
