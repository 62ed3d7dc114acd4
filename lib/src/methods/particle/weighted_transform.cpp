#include "methods/particle/weighted_transform.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dasim/error.hpp"
#include "methods/transform/inverse_root_rule.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

void normalize_weights(const arma::vec& log_likelihoods, double power, arma::vec& weights) {
  const double largest = log_likelihoods.max();
  if (log_likelihoods.has_nan()) throw Divergence("the weights overflowed");
  // Where no member is possible, the observations cannot tell them apart.
  if (power <= 0 || std::isinf(largest)) {
    weights.ones(log_likelihoods.n_elem);
  } else {
    weights = arma::exp(power * (log_likelihoods - largest));
  }
  weights /= arma::accu(weights);
}

double share_of(const arma::vec& weights) {
  return 1 / (static_cast<double>(weights.n_elem) * arma::accu(arma::square(weights)));
}

}  // namespace

double effective_share(const arma::vec& log_likelihoods) {
  arma::vec weights;
  normalize_weights(log_likelihoods, 1, weights);
  return share_of(weights);
}

// The root needs no eigenvectors. For C = diag(w) - w w' and g = w / (w + t), the formula of
// Sherman and Morrison gives C (C + t)^-1 = diag(g) - g g' / sum(g), and C^(1/2) is a short sum of
// those.
void WeightedTransform::weigh(const arma::vec& log_likelihoods, double least_effective) {
  constexpr int tempering_steps = 20;
  for (int step = tempering_steps; step >= 0; --step) {
    normalize_weights(log_likelihoods, static_cast<double>(step) / tempering_steps, weights_);
    if (share_of(weights_) > least_effective) break;
  }
  // The eigenvalues above 0 lie between the weights. Those below the floor have roots under 1e-11.
  const double floor = std::max(weights_.min(), 1e-22);
  const std::vector<InverseRootRule::Pole>& poles =
      inverse_root_rule(weights_.max() / floor)->poles;
  const std::size_t count = poles.size();
  shares_.set_size(count, weights_.n_elem);
  diagonal_.set_size(weights_.n_elem);
  factors_.set_size(count);
  sums_.set_size(count);
  const double scale = std::sqrt(static_cast<double>(weights_.n_elem) * floor);
  for (std::size_t p = 0; p < count; ++p) {
    sums_[p] = floor * (poles[p].shift - 1);
    factors_[p] = scale * poles[p].weight;
  }
  for (arma::uword j = 0; j < weights_.n_elem; ++j) {
    const double weight = weights_[j];
    double* shares = shares_.colptr(j);
    std::ranges::transform(sums_, shares, [=](double shift) { return weight / (weight + shift); });
    diagonal_[j] = std::transform_reduce(shares, shares + count, factors_.begin(), 0.0);
  }
  factors_ /= arma::sum(shares_, 1);
}

void WeightedTransform::apply(Sample& state, std::size_t first, std::size_t stride) {
  for (std::size_t i = first; i < state.mean.n_elem; i += stride) {
    sums_.zeros();
    for (arma::uword j = 0; j < weights_.n_elem; ++j) {
      state.mean[i] += weights_[j] * state.deviations.at(i, j);
      sums_ += state.deviations.at(i, j) * shares_.unsafe_col(j);
    }
    sums_ %= factors_;
    for (arma::uword j = 0; j < weights_.n_elem; ++j) {
      double& deviation = state.deviations.at(i, j);
      deviation = (diagonal_[j] * deviation) -
                  std::transform_reduce(sums_.begin(), sums_.end(), shares_.colptr(j), 0.0);
    }
  }
}

void for_each_tapered_sum(const arma::mat& columns, const BlockWeights& weights, std::size_t points,
                          const std::function<void(std::size_t, const arma::vec&)>& visit) {
  share_work(points, grain_for(200 * columns.n_rows), [&](std::size_t first, std::size_t end) {
    arma::vec sum(columns.n_rows);
    for (std::size_t point = first; point < end; ++point) {
      sum.zeros();
      bool reached = false;
      for (const BlockWeights::Link link : weights.row(point / block_size)) {
        const double weight = weights.weights(link)[point % block_size];
        if (weight == 0) continue;
        const double* column = columns.colptr(link.index);
        double* sums = sum.memptr();
        for (arma::uword j = 0; j < columns.n_rows; ++j) sums[j] += weight * column[j];
        reached = true;
      }
      if (reached) visit(point, sum);
    }
  });
}

void local_weighted_transforms(StatePart& part, const arma::mat& log_likelihoods,
                               double least_effective) {
  for_each_tapered_sum(log_likelihoods, *part.weights, part.points(),
                       [&](std::size_t point, const arma::vec& sum) {
                         thread_local WeightedTransform transform;
                         transform.weigh(sum, least_effective);
                         transform.apply(part.state, point, part.points());
                       });
}

Options weighting_options() {
  return {
      {.key = "least_effective",
       .help = "temper the likelihood until the effective size exceeds this share of the members",
       .fallback = 0.0,
       .range = between(0, 0.99)},
      {.key = "error_inflation",
       .help = "divides the log-likelihood by its square, like a factor on normal errors",
       .fallback = 1.0,
       .range = above(0)}};
}

}  // namespace dasim
