#include "methods/transform/chebyshev.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

namespace dasim {
namespace {

constexpr int rungs_per_octave = 4;
constexpr int lowest_octave = -20;
constexpr int highest_octave = 14;
constexpr std::size_t rung_count = ((highest_octave - lowest_octave) * rungs_per_octave) + 1;

// With s = sqrt(1 + bound), r = (s - 1) / (s + 1) and x = bound (1 + cos t) / 2,
//   1 + x = ((s + 1) / 2)^2 (1 + r e^it) (1 + r e^-it),
// so both series follow from binomial series in r e^it, and their terms fall like r^k.
ChebyshevSeries make_series(double bound) {
  const double s = std::sqrt(1 + bound);
  const double r = bound / ((s + 1) * (s + 1));
  // The tolerance shrinks with the bound, since the inverse multiplies a vector that grows with it.
  const double tolerance = 1e-14 / (1 + bound);
  const auto terms = static_cast<std::size_t>(std::ceil(std::log(tolerance) / std::log(r)));

  std::vector<double> binomial{1.0};  // The terms of (1 + r)^(-1/2).
  for (std::size_t j = 1; j < 2 * terms; ++j) {
    binomial.push_back(-binomial.back() * r * (1 - (0.5 / static_cast<double>(j))));
  }
  ChebyshevSeries series{bound, {}, {}};
  for (std::size_t k = 0; k < terms; ++k) {
    double product = 0;
    for (std::size_t j = terms; j-- > 0;) product += binomial[j] * binomial[j + k];
    const double both_signs = k == 0 ? 1 : 2;
    series.inverse_root.push_back(both_signs * product * 2 / (s + 1));
    series.inverse.push_back(both_signs * std::pow(-r, k) / s);
  }
  return series;
}

}  // namespace

const ChebyshevSeries* chebyshev_series(double bound) {
  static std::array<ChebyshevSeries, rung_count> ladder;
  static std::array<std::once_flag, rung_count> built;
  if (std::isnan(bound) || bound > std::exp2(highest_octave)) return nullptr;
  const double height = std::ceil((std::log2(bound) - lowest_octave) * rungs_per_octave);
  const auto rung = static_cast<std::size_t>(std::max(height, 0.0));
  std::call_once(built[rung], [&] {
    ladder[rung] =
        make_series(std::exp2(lowest_octave + (static_cast<double>(rung) / rungs_per_octave)));
  });
  return &ladder[rung];
}

}  // namespace dasim
