#include "observations/error_law.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numbers>

#include "core/options/conditions.hpp"

namespace dasim {

Options ErrorLaw::options() {
  return {{.key = "distribution",
           .type = Type::text,
           .help = "of the observation errors, with the same variance; only pf, rhf, netf and "
                   "lknetf heed it",
           .fallback = "normal",
           .choices = {"normal", "laplace", "student", "log-normal"}},
          {.key = "degrees_of_freedom",
           .help = "of Student's distribution",
           .fallback = 4.0,
           .range = above(2),
           .effective = if_equal("distribution", {"student"})}};
}

std::shared_ptr<const ErrorLaw> ErrorLaw::from(const Settings& settings, bool correlated) {
  if (settings.text("distribution") == "normal") return nullptr;
  if (correlated) {
    settings.refuse("distribution", "needs independent errors; give them a diagonal covariance");
  }
  return std::make_shared<ErrorLaw>(settings);
}

ErrorLaw::ErrorLaw(const Settings& settings)
    : shape_(settings.text("distribution") == "laplace" ? Shape::laplace : Shape::log_normal),
      freedom_(settings.real("degrees_of_freedom")),
      student_constant_(std::log(boost::math::pdf(boost::math::students_t(freedom_), 0.0))) {
  if (settings.text("distribution") == "student") shape_ = Shape::student;
}

double ErrorLaw::observe(double value, double variance, Random& random) const {
  if (shape_ == Shape::log_normal) {
    if (value <= 0) {
      throw Divergence("the truth is not above 0 where it is observed with log-normal errors");
    }
    const double spread = std::log1p(variance / (value * value));
    return value * std::exp((std::sqrt(spread) * random.normal(1)(0)) - (spread / 2));
  }
  const double sign = random.bits() % 2 == 0 ? 1 : -1;
  const double beyond = 1 - random.uniform();
  if (shape_ == Shape::laplace) return value + (sign * std::sqrt(variance / 2) * std::log(beyond));
  return value + (sign * std::sqrt(variance * (1 - 2 / freedom_)) *
                  boost::math::quantile(boost::math::students_t(freedom_), beyond / 2));
}

double ErrorLaw::log_density(double observed, double value, double variance) const {
  const double miss = observed - value;
  if (shape_ == Shape::laplace) {
    return -(std::abs(miss) * std::sqrt(2 / variance)) - (std::log(2 * variance) / 2);
  }
  if (shape_ == Shape::student) {
    const double squared_scale = variance * (1 - 2 / freedom_);
    return student_constant_ -
           (std::log(squared_scale) +
            (freedom_ + 1) * std::log1p(miss * miss / (freedom_ * squared_scale))) /
               2;
  }
  const double spread = std::log1p(variance / (value * value));
  if (value <= 0 || observed <= 0 || std::isinf(spread)) return -arma::datum::inf;
  const double gap = std::log(observed / value) + (spread / 2);
  return -std::log(observed) - ((std::log(2 * std::numbers::pi * spread) + gap * gap / spread) / 2);
}

arma::mat log_likelihoods(const Observations& observations, const arma::mat& predicted) {
  const Network& network = *observations.network;
  if (!network.law) {
    const double constant =
        std::log(2 * std::numbers::pi) +
        (network.error.log_determinant() / static_cast<double>(predicted.n_rows));
    return -(arma::square(network.error.whiten(predicted.each_col() - observations.values)) +
             constant) /
           2;
  }
  arma::mat densities(arma::size(predicted), arma::fill::none);
  for (arma::uword k = 0; k < predicted.n_rows; ++k) {
    for (arma::uword j = 0; j < predicted.n_cols; ++j) {
      densities(k, j) = network.law->log_density(observations.values[k], predicted(k, j),
                                                 network.error.variances()[k]);
    }
    if (std::isinf(densities.row(k).max())) {
      throw ImpossibleObservation(
          k, "has the likelihood 0 for all members; log-normal errors need values above 0");
    }
  }
  return densities;
}

}  // namespace dasim
