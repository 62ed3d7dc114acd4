#include "methods/serial/adaptive_inflation.hpp"

#include <algorithm>
#include <cmath>

#include "core/options/conditions.hpp"

namespace dasim {
namespace {

struct Belief {
  double factor;
  double deviation;
};

// How likely one innovation is, as a function of a variable's factor.
class FactorLikelihood {
 public:
  FactorLikelihood(const AdaptiveInflation::Evidence& evidence, double applied, bool corrects_mean)
      : gamma_(evidence.influence),
        square_(evidence.innovation * evidence.innovation),
        error_variance_(evidence.error_variance),
        correction_(corrects_mean ? 1 / static_cast<double>(evidence.members) : 0),
        uninflated_(evidence.predicted_variance / widening(applied)) {}

  [[nodiscard]] double log_at(double factor) const {
    return -((square_ / total(factor)) + std::log(total(factor))) / 2;
  }

  [[nodiscard]] double log_slope(double factor) const {
    const double root = std::sqrt(factor);
    return uninflated_ * gamma_ * (1 - gamma_ + gamma_ * root) * (square_ / total(factor) - 1) /
           (2 * total(factor) * root);
  }

 private:
  // How much a factor on the variable multiplies the observation's predicted variance.
  [[nodiscard]] double widening(double factor) const {
    return std::pow(1 + (gamma_ * (std::sqrt(factor) - 1)), 2);
  }

  [[nodiscard]] double total(double factor) const {
    const double u = widening(factor);
    return ((u < correction_ ? u : u - correction_) * uninflated_) + error_variance_;
  }

  double gamma_;
  double square_;
  double error_variance_;
  double correction_;
  double uninflated_;
};

// The root of a e^2 + b e + c that is nearer to 0.
double nearer_root(double a, double b, double c) {
  return -2 * c / (b + std::copysign(std::sqrt((b * b) - (4 * a * c)), b));
}

// The mode comes from the linearized likelihood, and the deviation from the drop of the posterior
// density over one old deviation.
Belief normal_posterior(const Belief& old, const FactorLikelihood& likelihood) {
  const double q = likelihood.log_slope(old.factor);
  const double s = old.deviation;
  const double mode = old.factor + nearer_root(q, 1, -q * s * s);
  const auto log_density = [&](double x) {
    return likelihood.log_at(x) - (std::pow((x - old.factor) / s, 2) / 2);
  };
  const double drop = log_density(mode + s) - log_density(mode);
  return {mode, drop <= std::log(0.99) ? std::min(s, s / std::sqrt(-2 * drop)) : s};
}

// The shape a of the inverse gamma density with this mode and deviation. With t = a - 2,
// t = ((t + 3) / (t + 1))^2 (mode / deviation)^2, which Newton's method approaches from below.
double inverse_gamma_shape(const Belief& belief) {
  const double ratio = std::pow(belief.factor / belief.deviation, 2);
  double t = ratio;
  double change = t;
  while (change > 1e-15 * t) {
    const double quotient = (t + 3) / (t + 1);
    change = (ratio * quotient * quotient - t) / (1 + 4 * ratio * quotient / ((t + 1) * (t + 1)));
    t += change;
  }
  return t + 2;
}

Belief inverse_gamma_posterior(const Belief& old, const FactorLikelihood& likelihood,
                               double most_growth) {
  const double q = likelihood.log_slope(old.factor);
  const double shape = inverse_gamma_shape(old);
  const double k = q / (shape + 1);
  const double mode =
      old.factor + nearer_root(q - k, 1 - (2 * k * old.factor), -k * old.factor * old.factor);
  if (!(mode > 0)) return old;
  const auto log_density = [&](double x) {
    return likelihood.log_at(x) - ((shape + 1) * (std::log(x) + old.factor / x));
  };
  const double further = mode + old.deviation;
  const double scale = (log_density(further) - log_density(mode)) /
                       ((std::log(mode / further) + 1) / mode - 1 / further);
  const double new_shape = (scale / mode) - 1;
  const double deviation = scale / ((new_shape - 1) * std::sqrt(new_shape - 2));
  return {mode,
          new_shape > 2 && deviation <= most_growth * old.deviation ? deviation : old.deviation};
}

Option adaptive_option(const char* key, const char* help, double fallback, Range range,
                       Option::Condition effective = {}) {
  return {.key = key,
          .help = help,
          .fallback = fallback,
          .range = range,
          .needs = "adaptive_inflation",
          .effective = std::move(effective)};
}

}  // namespace

AdaptiveInflation::AdaptiveInflation(const Settings& settings)
    : inverse_gamma_(settings.text("adaptive_inflation") == "inverse-gamma"),
      damping_(settings.real("adaptive_damping")),
      bounds_(between(settings.real("adaptive_min"), settings.real("adaptive_max"))),
      first_deviation_(settings.real("adaptive_std")),
      least_deviation_(settings.real("adaptive_std_min")),
      most_growth_(settings.real("adaptive_std_growth")) {}

Options AdaptiveInflation::options() {
  return {
      {.key = "adaptive_inflation",
       .type = Type::text,
       .help = "learn a factor on each variable's prior variance, with this form of belief",
       .choices = {"gaussian", "inverse-gamma"}},
      adaptive_option("adaptive_damping", "the share of factor - 1 that each cycle keeps", 0.9,
                      between(0, 1)),
      adaptive_option("adaptive_min", "the least factor", 1, between(0, 1)),
      adaptive_option("adaptive_max", "the greatest factor", 100, at_least(1)),
      adaptive_option("adaptive_std", "the factor's first standard deviation", 0.6, at_least(0)),
      adaptive_option("adaptive_std_min", "a deviation down at this value is no longer revised",
                      0.6, at_least(0)),
      adaptive_option("adaptive_std_growth",
                      "an inverse gamma's deviation may grow by this factor per observation", 1.05,
                      at_least(1), if_equal("adaptive_inflation", {"inverse-gamma"}))};
}

void AdaptiveInflation::start(const arma::mat& earlier, std::size_t variables) {
  beliefs_ =
      earlier.is_empty() ? arma::repmat(arma::rowvec{1, first_deviation_}, variables, 1) : earlier;
  applied_ = beliefs_.col(0);
}

void AdaptiveInflation::inflate(Sample& state) {
  applied_ = 1 + damping_ * (beliefs_.col(0) - 1);
  beliefs_.col(0) = applied_;
  state.deviations.each_col() %= arma::sqrt(applied_);
}

void AdaptiveInflation::revise(std::size_t variable, const Evidence& evidence) {
  const Belief old{beliefs_(variable, 0), beliefs_(variable, 1)};
  const FactorLikelihood likelihood(evidence, applied_(variable), inverse_gamma_);
  if (old.deviation == 0 || !std::isnormal(likelihood.log_slope(old.factor))) return;
  const Belief revised = inverse_gamma_ ? inverse_gamma_posterior(old, likelihood, most_growth_)
                                        : normal_posterior(old, likelihood);
  beliefs_(variable, 0) = std::clamp(revised.factor, bounds_.low, bounds_.high);
  if (old.deviation > least_deviation_) {
    beliefs_(variable, 1) = std::max(revised.deviation, least_deviation_);
  }
}

}  // namespace dasim
