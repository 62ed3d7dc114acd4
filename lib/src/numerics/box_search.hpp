#pragma once

#include <cstddef>
#include <set>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

/// Proposes batches of points for minimizing a noisy function with cliffs over a box: first a
/// coarse grid, then the neighbours of the best point so far, at half the previous step each time.
/// While the best point is the outermost one along an axis, the search may also step out of the
/// box.
class BoxSearch {
 public:
  struct Axis {
    double low;
    double high;
    bool whole;
    Range allowed{};  ///< The limits of steps out of the box.
  };
  using Point = std::vector<double>;

  /// `extensions` is the most rounds that may step out of the box.
  BoxSearch(std::vector<Axis> axes, std::size_t grid, std::size_t refinements,
            std::size_t extensions = 0);

  /// How many points the batches hold at most.
  [[nodiscard]] std::size_t most_points() const;

  /// The next batch, without points that were proposed before. `best` is the number, in order of
  /// proposal, of the best point so far.
  std::vector<Point> next_batch(std::size_t best);
  /// Whether `next_batch` has run out of rounds.
  [[nodiscard]] bool is_done() const { return done_; }

  /// Between two proposed points, along the axis where it is largest, in steps of the coarse grid.
  [[nodiscard]] double distance(std::size_t a, std::size_t b) const;
  /// Whether no point was tried beyond this one along the axis, although the axis allows more.
  [[nodiscard]] bool is_outermost(std::size_t point, std::size_t axis) const;

 private:
  using Steps = std::vector<long>;  // Per axis, in units of the finest step.

  [[nodiscard]] std::size_t rounds() const;
  [[nodiscard]] long coarse_step() const;
  std::vector<Point> propose(const std::vector<Steps>& candidates);
  [[nodiscard]] std::vector<Steps> outwards(std::size_t best) const;
  [[nodiscard]] std::vector<Steps> all_round(std::size_t best) const;
  [[nodiscard]] std::vector<Steps> along_one_axis(std::size_t best) const;
  [[nodiscard]] double value_at(std::size_t axis, long step) const;
  [[nodiscard]] std::vector<Steps> lattice(const Steps& corner, long step, long count) const;

  std::vector<Axis> axes_;
  long grid_;
  std::size_t refinements_;
  std::size_t extensions_left_;
  long span_;
  Steps lowest_;  // The box, as far as it has been extended.
  Steps highest_;
  std::size_t round_ = 0;
  bool stepping_out_ = false;
  bool done_ = false;
  std::vector<Steps> proposed_;
  std::set<Point> seen_;
};

}  // namespace dasim
