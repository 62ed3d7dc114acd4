#include "report/figures/ranges.hpp"

#include <fmt/format.h>

#include <cmath>

namespace dasim {
namespace {

struct Extent {
  bool log;
  double low = arma::datum::inf;
  double high = -arma::datum::inf;

  void take(double centre, double reach) {
    for (const double value : {centre - reach, centre, centre + reach}) {
      if (!std::isfinite(value) || (log && value <= 0)) continue;
      low = std::min(low, log ? std::log(value) : value);
      high = std::max(high, log ? std::log(value) : value);
    }
  }

  void settle(Axis& axis, double low_padding, double high_padding) const {
    if (!std::isnan(axis.low)) return;
    const double first = low <= high ? low : 0;
    const double span = high > low ? high - low : 0;
    const double room =
        span > 1e-12 * std::abs(first) ? 0 : 0.1 * (first == 0 ? 1 : std::abs(first));
    axis.low = first - (low_padding * span) - room;
    axis.high = first + ((1 + high_padding) * span) + room;
    if (log) axis.low = std::exp(axis.low);
    if (log) axis.high = std::exp(axis.high);
  }
};

double half_cell(double first, double last, arma::uword cells) {
  return cells > 1 ? (last - first) / static_cast<double>(cells - 1) / 2 : 0.5;
}

}  // namespace

void settle_ranges(Panel& panel) {
  Extent x{panel.x.log};
  Extent y{panel.y.log};
  if (const Raster& raster = panel.raster; !raster.z.is_empty()) {
    for (const double end : {raster.x_first, raster.x_last}) {
      x.take(end, half_cell(raster.x_first, raster.x_last, raster.z.n_cols));
    }
    for (const double end : {raster.y_first, raster.y_last}) {
      y.take(end, half_cell(raster.y_first, raster.y_last, raster.z.n_rows));
    }
    x.settle(panel.x, 0, 0);
    y.settle(panel.y, 0, 0);
    return;
  }
  bool bars = false;
  bool symbols = false;
  for (const Series& series : panel.series) {
    const bool is_bar = series.mark == Series::Mark::bars;
    bars = bars || is_bar;
    symbols = symbols || series.mark == Series::Mark::points ||
              series.mark == Series::Mark::line_with_points;
    for (arma::uword i = 0; i < series.points.n_cols; ++i) {
      x.take(series.points(0, i), is_bar ? series.points(2, i) / 2 : 0);
      y.take(series.points(1, i), is_bar ? 0 : series.points(2, i));
    }
  }
  if (bars) y.take(0, 0);
  x.settle(panel.x, symbols ? 0.06 : 0, symbols ? 0.06 : 0);
  y.settle(panel.y, bars ? 0 : 0.07, 0.07);
}

double tic_step(const Axis& axis, double count) {
  const double least = (axis.high - axis.low) / count;
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

int tic_digits(const Axis& axis) {
  const double size = std::max(std::abs(axis.low), std::abs(axis.high));
  if (axis.log || !axis.tics.empty() || !(axis.high > axis.low) || !std::isfinite(size)) return 6;
  const double digits =
      std::floor(std::log10(size)) - std::floor(std::log10(tic_step(axis, 9))) + 1;
  if (digits <= 6) return 6;
  // Once labels are long, a whole number reads better than one with an exponent.
  return static_cast<int>(std::min(std::max(digits, std::floor(std::log10(size)) + 1), 15.0));
}

std::vector<std::pair<double, std::string>> logarithmic_tics(const Axis& axis) {
  const double decades = std::log10(axis.high / axis.low);
  std::vector<double> factors = {1};
  if (decades < 2.5) factors = {1, 2, 5};
  if (decades < 1) factors = {1, 1.5, 2, 3, 5, 7};
  if (decades < 0.4) factors = {1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9};
  std::vector<std::pair<double, std::string>> tics;
  const int stride = 1 + static_cast<int>(decades / 7);
  for (auto power = static_cast<int>(std::floor(std::log10(axis.low)));
       power <= std::log10(axis.high); power += stride) {
    for (const double factor : factors) {
      const double value = factor * std::pow(10, power);
      tics.emplace_back(value, fmt::format("{:g}", value));
    }
  }
  return tics;
}

}  // namespace dasim
