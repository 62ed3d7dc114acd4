#include "experiment/scalar/gamma_prior.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dasim {
namespace {

// Below this skewness the prior is taken as normal: rounding in the gamma density would exceed the
// difference between the two.
constexpr double least_skewness = 1e-5;

// Marsaglia and Tsang (2000), with scale 1.
double draw_gamma(double shape, Random& random) {
  const double d = (shape < 1 ? shape + 1 : shape) - (1.0 / 3);
  while (true) {
    const double x = random.normal(1)[0];
    const double root = 1 + (x / std::sqrt(9 * d));
    const double v = root * root * root;
    if (v <= 0 || std::log(random.uniform()) >= (x * x / 2) + (d * (1 - v + std::log(v)))) continue;
    return shape < 1 ? d * v * std::pow(random.uniform(), 1 / shape) : d * v;
  }
}

// E[e v^m], where v has the given moments about 0, and e has the prior's cumulants with
// `error_variance` added to the second. All joint cumulants of e and v are those of e.
double mixed_moment(const GammaPrior& prior, double error_variance, const arma::vec& moments,
                    std::size_t m) {
  double sum = 0;
  double binomial = 1;
  for (std::size_t j = 1; j <= m; ++j) {
    binomial *= static_cast<double>(m + 1 - j) / static_cast<double>(j);
    sum += binomial * (prior.cumulant(j + 1) + (j == 1 ? error_variance : 0)) * moments(m - j);
  }
  return sum;
}

}  // namespace

double GammaPrior::cumulant(std::size_t order) const {
  const auto n = static_cast<double>(order);
  return order < 2 ? 0 : std::tgamma(n) * std::pow(skewness / 2, n - 2) * std::pow(variance, n / 2);
}

arma::vec GammaPrior::draw(std::size_t count, Random& random) const {
  if (skewness < least_skewness) return std::sqrt(variance) * random.normal(count);
  const double shape = 4 / (skewness * skewness);
  arma::vec values(count, arma::fill::none);
  for (double& value : values) value = draw_gamma(shape, random) - shape;
  return std::sqrt(variance / shape) * values;
}

// sum_n Cov(v^m, v^n) G_n = Cov(e, v^m), solved in units of the innovation's deviation.
PolynomialEstimator::PolynomialEstimator(const GammaPrior& prior, double error_variance,
                                         std::size_t degree) {
  const double total = prior.variance + error_variance;
  const GammaPrior scaled{prior.variance / total, prior.skewness};
  arma::vec moments((2 * degree) + 1, arma::fill::ones);
  for (std::size_t m = 1; m <= 2 * degree; ++m) {
    moments(m) = mixed_moment(scaled, error_variance / total, moments, m - 1);
  }
  arma::mat powers(degree, degree);
  arma::vec cross(degree);
  for (std::size_t m = 1; m <= degree; ++m) {
    powers.col(m - 1) = moments.subvec(m + 1, m + degree) - moments(m) * moments.subvec(1, degree);
    cross(m - 1) = mixed_moment(scaled, 0, moments, m);
  }
  gains_ = arma::solve(powers, cross);
  offset_ = -std::sqrt(total) * arma::dot(gains_, moments.subvec(1, degree));
  mean_squared_error_ = prior.variance - (total * arma::dot(gains_, cross));
  for (std::size_t m = 1; m < degree; ++m) gains_(m) /= std::pow(total, static_cast<double>(m) / 2);
}

arma::vec PolynomialEstimator::estimates(const arma::vec& innovations) const {
  return arma::polyval(arma::join_cols(arma::reverse(gains_), arma::vec{offset_}), innovations);
}

// The trapezoidal rule in u, with x = width ln(1 + e^u) the distance from the gamma's lower bound:
// even steps in the bulk, and geometric ones towards the bound, where the density may be singular.
BayesEstimator::BayesEstimator(const GammaPrior& prior, double error_variance)
    : error_variance_(error_variance) {
  constexpr double step = 0.25;
  constexpr double reach = 14;  // Standard deviations.
  const double deviation = std::sqrt(prior.variance);
  const double width = std::min(deviation, std::sqrt(error_variance));
  if (prior.skewness < least_skewness) {
    nodes_ = arma::regspace(-reach * deviation, step * width, reach * deviation);
    log_weights_ = -arma::square(nodes_) / (2 * prior.variance);
  } else {
    const double shape = 4 / (prior.skewness * prior.skewness);
    const double scale = deviation / std::sqrt(shape);
    const double mean = shape * scale;
    const double low = mean - (reach * deviation);
    const arma::vec u = arma::regspace(low > 0 ? (low / width) - 1 : -5 - (40 / shape), step,
                                       (mean + reach * deviation + 40 * scale) / width);
    const arma::vec excess = arma::log1p(arma::exp(-arma::abs(u)));
    const arma::vec x = width * (arma::clamp(u, 0, arma::datum::inf) + excess);
    nodes_ = x - mean;
    log_weights_ = (shape - 1) * arma::log(x / mean) - nodes_ / scale +
                   arma::clamp(u, -arma::datum::inf, 0) - excess;
  }
  log_weights_ -= log_weights_.max();
  log_weights_ -= std::log(arma::accu(arma::exp(log_weights_)));
}

BayesEstimator::Posterior BayesEstimator::given(double innovation) const {
  const arma::vec logs = log_weights_ - arma::square(innovation - nodes_) / (2 * error_variance_);
  const arma::vec unscaled = arma::exp(logs - logs.max());
  const arma::vec weights = unscaled / arma::accu(unscaled);
  const double mean = arma::dot(weights, nodes_);
  const arma::vec squares = weights % arma::square(nodes_ - mean);
  return {std::exp(logs.max()) * arma::accu(unscaled) /
              std::sqrt(2 * std::numbers::pi * error_variance_),
          mean, arma::accu(squares), arma::dot(squares, nodes_ - mean)};
}

double BayesEstimator::mean_squared_error() const {
  const double step = std::sqrt(error_variance_) / 4;
  double sum = 0;
  for (const double v :
       arma::vec(arma::regspace(nodes_.min() - (40 * step), step, nodes_.max() + (40 * step)))) {
    const Posterior posterior = given(v);
    sum += step * posterior.innovation_density * posterior.variance;
  }
  return sum;
}

}  // namespace dasim
