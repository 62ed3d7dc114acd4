#include "methods/transform/inverse_root_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <numbers>

namespace dasim {
namespace {

// The complete elliptic integral K, from its complementary modulus.
double quarter_period(double complement) {
  double a = 1;
  double b = complement;
  for (int step = 0; step < 20; ++step) {
    const double mean = (a + b) / 2;
    b = std::sqrt(a * b);
    a = mean;
  }
  return std::numbers::pi / (2 * a);
}

// With a = 1 + x, a^(-1/2) = (2 / pi) times the integral of 1 / (t^2 + a) over t > 0. The midpoint
// rule in u, where t = sc(u, k) and k'^2 = 1 / (1 + bound), converges geometrically. For k near 1,
// sc is best taken from its product in the nome q of k'.
InverseRootRule make_rule(double bound) {
  const double complement = 1 / std::sqrt(1 + bound);
  const double period = quarter_period(complement);
  const double other_period = quarter_period(std::sqrt(bound / (1 + bound)));
  const double log_q = -std::numbers::pi * period / other_period;
  const double count = std::ceil(1.85 * (std::log1p(bound) + 3));
  InverseRootRule rule;
  for (int j = 0; j < count; ++j) {
    const double v = -log_q / 2 * (j + 0.5) / count;
    const auto factor = [&](int power) {
      return std::expm1((power * log_q) + (2 * v)) * std::expm1((power * log_q) - (2 * v));
    };
    double t = 2 * std::exp(log_q / 4) / std::sqrt(complement) * std::sinh(v);
    for (int n = 1; n <= 6; ++n) t *= factor(2 * n) / factor((2 * n) - 1);
    const double slope = std::hypot(1, t) * std::hypot(1, complement * t);
    rule.poles.push_back({1 + (t * t), 2 / std::numbers::pi * period / count * slope});
  }
  return rule;
}

}  // namespace

const InverseRootRule* inverse_root_rule(double bound) {
  constexpr int octaves_per_rung = 4;
  constexpr std::size_t rungs = 126;
  static std::array<InverseRootRule, rungs> ladder;
  static std::array<std::once_flag, rungs> built;
  if (std::isnan(bound) || bound > 1e150) return nullptr;
  const double height = std::max(1.0, std::ceil(std::log2(bound) / octaves_per_rung));
  const auto rung = static_cast<std::size_t>(height);
  std::call_once(built.at(rung),
                 [&] { ladder.at(rung) = make_rule(std::exp2(octaves_per_rung * height)); });
  return &ladder.at(rung);
}

}  // namespace dasim
