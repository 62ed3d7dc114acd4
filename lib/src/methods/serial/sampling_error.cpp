#include "methods/serial/sampling_error.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace dasim {
namespace {

// Gauss's series 2F1(a, b; c; z) for 0 <= z < 1, whose terms are all positive.
double hypergeometric(double a, double b, double c, double z) {
  double sum = 1;
  double term = 1;
  for (double j = 0; term > 1e-17 * sum; ++j) {  // NOLINT(*FloatLoopCounter)
    term *= (a + j) * (b + j) / ((c + j) * (j + 1)) * z;
    sum += term;
  }
  return sum;
}

}  // namespace

// The true correlation r, the sample correlation c and u = ln(s2 / s1) have the density
// (1 - c^2)^(N/2 - 2) (1 - r^2)^(N/2 - 1/2) (cosh u - r c)^(1 - N). As a series in r c, its
// integrals over r and u times 1, r, b = r e^u and b^2 are hypergeometric functions of c^2. Only
// the integral over a bin is left to quadrature.
SamplingErrorCorrection::SamplingErrorCorrection(std::size_t members) {
  const auto n = static_cast<double>(members);
  const double top = (n / 2) + 2;
  const double of_correlation =
      std::pow(boost::math::tgamma_delta_ratio((n - 1) / 2, 0.5), -2) / (top - 1);
  const double of_slope = (n - 1) / 2 / (top - 1);
  const double of_square = (n - 1) / (n - 3) / (top - 1);
  for (std::size_t number = 0; number < bins; ++number) {
    const auto over_bin = [&](const auto& density) {
      return boost::math::quadrature::gauss<double, 7>::integrate(
          density, static_cast<double>(number) / bins, static_cast<double>(number + 1) / bins);
    };
    const double mass =
        over_bin([&](double c) { return hypergeometric(1.5, 1.5, top - 1, c * c); });
    const double correlation = of_correlation / mass * over_bin([&](double c) {
                                 return c * hypergeometric(2, 2, top, c * c);
                               });
    const double slope = of_slope / mass * over_bin([&](double c) {
                           return c * hypergeometric(1.5, 2.5, top, c * c);
                         });
    const double square =
        of_square / mass * over_bin([&](double c) {
          const double z = c * c;
          return ((1 - z) / 2 * hypergeometric(1.5, 3.5, top, z)) +
                 (z * (n + 1) * (n - 3) / (4 * top) * hypergeometric(1.5, 3.5, top + 1, z));
        });
    table_.at(number + 1) = {
        correlation, slope * slope / (slope * slope + (1 + 1 / n) * (square - slope * slope))};
  }
  table_.front() = {-table_[1].true_correlation, table_[1].alpha};
  table_.back() = {1, 1};
}

double SamplingErrorCorrection::factor(double correlation) const {
  const double size = std::min(std::abs(correlation), 1.0);
  if (std::isnan(size) || size <= 0.001) return 0;
  const double place = (size * bins) + 0.5;
  const auto left = static_cast<std::size_t>(place);
  const double share = (place - static_cast<double>(left)) * (left == bins ? 2 : 1);
  const auto& [t0, alpha0] = table_.at(left);
  const auto& [t1, alpha1] = table_.at(left + 1);
  return (alpha0 + share * (alpha1 - alpha0)) *
         std::clamp((t0 + share * (t1 - t0)) / size, 0.0, 1.0);
}

}  // namespace dasim
