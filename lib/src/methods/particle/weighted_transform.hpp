#pragma once

#include <armadillo>

#include "dasim/options.hpp"
#include "methods/state_part.hpp"

namespace dasim {

/// The analysis of Tödter and Ahrens (2015). With the members' weights w, it adds A w to the mean
/// and multiplies the deviations A by sqrt(N) (diag(w) - w w')^(1/2). So the members get the
/// weighted mean and covariance.
class WeightedTransform {
 public:
  /// From the log-likelihood of each member. Those are tempered in steps of 5% until the effective
  /// size exceeds the given share of the members.
  void weigh(const arma::vec& log_likelihoods, double least_effective);
  /// Transforms every so many variables, from the first on.
  void apply(Sample& state, std::size_t first = 0, std::size_t stride = 1);

 private:
  arma::vec weights_;
  // The root is diag(diagonal_) - shares_' diag(factors_) shares_, with a row for each pole.
  arma::vec diagonal_;
  arma::mat shares_;
  arma::vec factors_;
  arma::vec sums_;
};

/// 1 over the sum of the squared weights, as a share of the members.
double effective_share(const arma::vec& log_likelihoods);

/// Calls visit(point, sum) for each of so many points that an observation reaches. The sum is that
/// of the observations' columns times their taper weights. Threads may share the work.
void for_each_tapered_sum(const arma::mat& columns, const BlockWeights& weights, std::size_t points,
                          const std::function<void(std::size_t, const arma::vec&)>& visit);

/// A transform for each point. The log-likelihoods have a column for each observation.
void local_weighted_transforms(StatePart& part, const arma::mat& log_likelihoods,
                               double least_effective);

/// The keys `least_effective` and `error_inflation`.
Options weighting_options();

}  // namespace dasim
