#pragma once

#include <span>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

/// The distribution of a sample in which the sorted members make N + 1 regions of equal mass
/// (Anderson 2010). It is uniform between neighbours, and has normal tails with the sample's
/// deviation, which bounds cut off (Anderson et al. 2024). An object can be fitted again and again.
class RankHistogram {
 public:
  /// Values beyond a bound, or within rounding of it, count as lying on it. Returns whether they
  /// have any spread, without which no other function may be called.
  bool fit(std::span<const double> values, Range range);

  [[nodiscard]] std::span<const double> sorted() const { return sorted_; }
  /// Phi^-1 of the member's quantile.
  [[nodiscard]] double probit_of_member(std::size_t member) const {
    return probits_[half_ranks_[member]];
  }
  [[nodiscard]] double probit_of(double value) const;
  [[nodiscard]] double value_at(double probit) const;

  /// Moves each member to the same quantile of this distribution times a likelihood, which is given
  /// at the sorted members. It is flat in the tails, and the mean of its ends between members.
  void reweigh(std::span<const double> likelihoods, std::span<double> moved);

 private:
  // Seen from the outermost member, with distances counted outwards.
  struct Tail {
    double edge = 0;
    double outwards = 0;  // 1 or -1.
    double bound = 0;
    double lost = 0;  // The normal's mass beyond the bound.
  };

  [[nodiscard]] double region_mass() const { return 1 / static_cast<double>(sorted_.size() + 1); }
  [[nodiscard]] bool is_uniform(const Tail& tail) const { return tail.lost > 0.99 * region_mass(); }
  [[nodiscard]] Tail tail_from(double edge, double outwards, double bound) const;
  /// The share is that of the tail's mass which lies further out.
  [[nodiscard]] double value_in(const Tail& tail, double share) const;
  [[nodiscard]] double probit_in(const Tail& tail, double value) const;
  [[nodiscard]] std::size_t half_rank(std::size_t below, std::size_t equal, double value) const;

  std::vector<double> values_;
  std::vector<double> sorted_;
  std::vector<std::size_t> half_ranks_;  // Twice each member's rank, which ties may share.
  std::vector<double> probits_;          // Of each half rank.
  // Scratch space.
  std::vector<double> cumulated_;
  std::vector<double> below_;
  std::vector<std::size_t> equals_;
  double deviation_ = 0;
  Tail lower_;
  Tail upper_;
};

double normal_cdf(double z);

}  // namespace dasim
