#pragma once

#include <armadillo>

#include "dasim/random.hpp"

namespace dasim {

/// A gamma distribution moved to the mean 0. At a skewness of 0 it is normal, and at sqrt(8 / k) it
/// is a chi-square distribution with k degrees of freedom.
struct GammaPrior {
  double variance = 1;
  double skewness = 0;

  [[nodiscard]] double cumulant(std::size_t order) const;
  /// A shorter draw is the start of a longer one.
  [[nodiscard]] arma::vec draw(std::size_t count, Random& random) const;
};

/// The best estimate of a value drawn from the prior, among polynomials in the innovation. The
/// innovation is that value plus a normal error (Hodyss 2011).
class PolynomialEstimator {
 public:
  PolynomialEstimator(const GammaPrior& prior, double error_variance, std::size_t degree);

  [[nodiscard]] arma::vec estimates(const arma::vec& innovations) const;
  /// The weights of the first, second, ... power.
  [[nodiscard]] const arma::vec& gains() const { return gains_; }
  [[nodiscard]] double mean_squared_error() const { return mean_squared_error_; }

 private:
  arma::vec gains_;
  double offset_ = 0;
  double mean_squared_error_ = 0;
};

/// Bayes' rule for the same problem, by quadrature.
class BayesEstimator {
 public:
  struct Posterior {
    double innovation_density;
    double mean;
    double variance;
    double third_moment;
  };

  BayesEstimator(const GammaPrior& prior, double error_variance);

  [[nodiscard]] Posterior given(double innovation) const;
  [[nodiscard]] double mean_squared_error() const;

 private:
  double error_variance_;
  arma::vec nodes_;
  arma::vec log_weights_;
};

}  // namespace dasim
