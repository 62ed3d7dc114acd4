#pragma once

#include <cstddef>
#include <set>
#include <vector>

namespace dasim {

/// Proposes batches of points for minimizing a noisy function with cliffs over a box: first a
/// coarse grid, then the neighbours of the best point so far, at half the previous step each time.
class BoxSearch {
 public:
  struct Axis {
    double low;
    double high;
    bool whole;
  };
  using Point = std::vector<double>;

  BoxSearch(std::vector<Axis> axes, std::size_t grid, std::size_t refinements);

  /// How many points the batches hold at most, and in how many rounds.
  [[nodiscard]] std::size_t most_points() const;
  [[nodiscard]] std::size_t rounds() const;

  /// The next batch, without points that were proposed before. `best` is the number, in order of
  /// proposal, of the best point so far. Empty after the last round.
  std::vector<Point> next_batch(std::size_t best);

 private:
  using Steps = std::vector<long>;  // Per axis, in units of the finest step.

  [[nodiscard]] std::vector<Steps> all_round(std::size_t best) const;
  [[nodiscard]] std::vector<Steps> along_one_axis(std::size_t best) const;
  [[nodiscard]] Point point_at(const Steps& steps) const;
  [[nodiscard]] std::vector<Steps> lattice(const Steps& corner, long step, long count) const;

  std::vector<Axis> axes_;
  long grid_;
  std::size_t refinements_;
  long span_;
  std::size_t round_ = 0;
  std::vector<Steps> proposed_;
  std::set<Point> seen_;
};

}  // namespace dasim
