#include "scores/measurement.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();

double margin_of(const Statistic& score, std::size_t tests) {
  if (std::isnan(score.standard_error)) return 0;
  const double margin = score.margin(tests);
  return std::isnan(margin) ? infinite : margin;
}

Interval interval_of(const Statistic& score, std::size_t tests) {
  if (!std::isfinite(score.value)) return {};
  const double margin = margin_of(score, tests);
  return {score.value - margin, score.value + margin};
}

// a - factor b. Scores that cannot be paired are taken to be independent.
Statistic residual(const SampledScore& a, const SampledScore& b, double factor) {
  const Statistic& first = a.statistic;
  const Statistic& second = b.statistic;
  Statistic result = combine_runs(paired_runs(a.runs, b.runs, factor));
  const bool exact = std::isnan(first.standard_error) && std::isnan(second.standard_error);
  if (std::isnan(result.value)) {
    result = {first.value - (factor * second.value),
              std::hypot(std::fmax(first.standard_error, 0),
                         factor * std::fmax(second.standard_error, 0)),
              std::min(first.degrees_of_freedom, second.degrees_of_freedom)};
  }
  // Two scores may have errors and yet share only one run, which leaves the pair without any.
  if (std::isinf(first.standard_error) || std::isinf(second.standard_error) ||
      std::isnan(result.standard_error)) {
    result.standard_error = infinite;
  }
  if (exact) result.standard_error = no_value;
  return result;
}

// The last ratio that the test accepts on the way from the estimate in the step's direction.
template <typename Test>
double last_accepted(double ratio, double step, const Test& accepts) {
  double inside = ratio;
  for (int doubling = 0; accepts(ratio + step); ++doubling, step *= 2) {
    if (doubling == 60) return step * infinite;
    inside = ratio + step;
  }
  double outside = ratio + step;
  for (int halving = 0; halving < 30; ++halving) {
    const double middle = (inside + outside) / 2;
    (accepts(middle) ? inside : outside) = middle;
  }
  return outside;
}

Measurement negated(const Measurement& one) {
  return {{-one.estimate.value, one.estimate.standard_error, one.estimate.degrees_of_freedom},
          {-one.interval.high, -one.interval.low},
          {-one.joint.high, -one.joint.low}};
}

// Where a curve first reaches the level, as a row's number with a fraction. -1 if it starts there.
template <typename Curve>
double first_reach(std::span<const Measurement> rows, double level, const Curve& curve) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double now = curve(rows[i]);
    if (now < level) continue;
    if (i == 0) return -1;
    const double before = curve(rows[i - 1]);
    const double share = std::isinf(before) ? 1 : (level - before) / (now - before);
    return static_cast<double>(i - 1) + share;
  }
  return infinite;
}

}  // namespace

Measurement measure_value(const Statistic& score, std::size_t rows) {
  return {score, interval_of(score, 1), interval_of(score, rows)};
}

Measurement measure_difference(const SampledScore& a, const SampledScore& b, std::size_t rows) {
  return measure_value(residual(a, b, 1), rows);
}

Measurement measure_ratio(const SampledScore& a, const SampledScore& b, std::size_t rows) {
  const Statistic divisor = residual(b, a, 0);
  const double ratio = residual(a, b, 0).value / divisor.value;
  if (!std::isfinite(ratio)) return {};
  const Statistic misfit = residual(a, b, ratio);
  const Statistic estimate{ratio, misfit.standard_error / std::abs(divisor.value),
                           misfit.degrees_of_freedom};
  const auto interval = [&](std::size_t tests) -> Interval {
    // A divisor that may be 0 allows any ratio.
    if (std::abs(divisor.value) <= margin_of(divisor, tests)) return {};
    const double step = margin_of(estimate, tests);
    if (step == 0 || std::isinf(step)) return interval_of(estimate, tests);
    const auto accepts = [&](double r) {
      const Statistic gap = residual(a, b, r);
      return std::abs(gap.value) <= margin_of(gap, tests);
    };
    return {last_accepted(ratio, -step, accepts), last_accepted(ratio, step, accepts)};
  };
  return {estimate, interval(1), interval(rows)};
}

Measurement mean_over(std::span<const Measurement> rows) {
  Measurement mean{{0, 0}, {0, 0}};
  const auto count = static_cast<double>(rows.size());
  for (const auto& [estimate, interval, joint] : rows) {
    mean.estimate.value += estimate.value / count;
    mean.estimate.standard_error += estimate.standard_error / count;
    mean.estimate.degrees_of_freedom =
        std::min(mean.estimate.degrees_of_freedom, estimate.degrees_of_freedom);
    mean.interval.low += interval.low / count;
    mean.interval.high += interval.high / count;
  }
  // One row may be known to be infinite while another is not known at all.
  if (std::isnan(mean.interval.low)) mean.interval.low = infinite;
  if (std::isnan(mean.interval.high)) mean.interval.high = -infinite;
  return mean;
}

// The greatest of many noisy values is too large on average, so its lower bound comes from the
// joint intervals. The upper bound needs no such care: it fails only if the one true maximum's
// does.
Measurement greatest_of(std::span<const Measurement> rows) {
  Measurement greatest{{}, {-infinite, -infinite}};
  for (const Measurement& row : rows) {
    if (std::isnan(greatest.estimate.value) || row.estimate.value > greatest.estimate.value) {
      greatest.estimate = row.estimate;
    }
    greatest.interval.low = std::max(greatest.interval.low, row.joint.low);
    greatest.interval.high = std::max(greatest.interval.high, row.interval.high);
  }
  return greatest;
}

Measurement least_of(std::span<const Measurement> rows) {
  std::vector<Measurement> flipped(rows.size());
  std::ranges::transform(rows, flipped.begin(), negated);
  return negated(greatest_of(flipped));
}

// The crossing comes no sooner than that of the intervals' upper ends, and no later than that of
// the lower ends. Rows before the first that lies below the level do not count.
Measurement crossing_of(std::span<const Measurement> rows, std::span<const double> places,
                        double level) {
  const auto below = [&](const Measurement& row) { return row.estimate.value < level; };
  const auto skipped = static_cast<std::size_t>(std::ranges::find_if(rows, below) - rows.begin());
  if (skipped < rows.size()) {
    rows = rows.subspan(skipped);
    places = places.subspan(skipped);
  }
  const double onwards = places.back() >= places.front() ? infinite : -infinite;
  const auto place_at = [&](double row) {
    const auto first = static_cast<std::size_t>(row);
    return std::lerp(places[first], places[std::min(first + 1, places.size() - 1)],
                     row - static_cast<double>(first));
  };
  const double soonest =
      first_reach(rows, level, [](const auto& row) { return row.interval.high; });
  const double latest = first_reach(rows, level, [](const auto& row) { return row.joint.low; });
  const auto [low, high] = std::minmax(
      {soonest < 0 ? -onwards : place_at(std::min(soonest, static_cast<double>(rows.size() - 1))),
       std::isinf(latest) ? onwards : place_at(std::max(latest, 0.0))});
  Measurement crossing{{}, {low, high}};

  const double at = first_reach(rows, level, [](const auto& row) { return row.estimate.value; });
  if (!std::isfinite(at) || at <= 0) return crossing;
  const auto first = static_cast<std::size_t>(std::ceil(at)) - 1;
  const Statistic& before = rows[first].estimate;
  const Statistic& after = rows[first + 1].estimate;
  const double slope = (after.value - before.value) / (places[first + 1] - places[first]);
  crossing.estimate = {
      place_at(at),
      std::lerp(before.standard_error, after.standard_error, at - static_cast<double>(first)) /
          std::abs(slope),
      std::min(before.degrees_of_freedom, after.degrees_of_freedom)};
  return crossing;
}

}  // namespace dasim
