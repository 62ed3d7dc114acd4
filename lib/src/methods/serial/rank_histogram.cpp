#include "methods/serial/rank_histogram.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

namespace dasim {
namespace {

double normal_quantile(double probability) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 *
         boost::math::erfc_inv(2 * std::max(probability, 1e-300), InDouble());
}

std::size_t whole(double count) {
  return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(count));
}

// Up to this size, comparing all pairs is faster than sorting and searching, since it has no
// branches.
constexpr std::size_t few_members = 48;

// For each limit, how many of the values lie below it. Unless they are few, they must be sorted.
void count_below(std::span<const double> values, std::span<const double> limits,
                 std::vector<double>& counts) {
  counts.assign(limits.size(), 0);
  if (values.size() > few_members) {
    std::ranges::transform(limits, counts.begin(), [&](double limit) {
      return static_cast<double>(std::ranges::lower_bound(values, limit) - values.begin());
    });
    return;
  }
  for (const double value : values) {
    for (std::size_t j = 0; j < limits.size(); ++j) counts[j] += value < limits[j] ? 1.0 : 0.0;
  }
}

}  // namespace

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

bool RankHistogram::fit(std::span<const double> values, Range range) {
  const std::size_t count = values.size();
  if (sorted_.size() != count) {
    sorted_.resize(count);
    half_ranks_.resize(count);
    probits_.assign((2 * count) + 2, 0);
    for (std::size_t half = 1; half < probits_.size(); ++half) {
      probits_[half] = normal_quantile(static_cast<double>(half) * region_mass() / 2);
    }
  }
  values_.assign(values.begin(), values.end());
  const auto [least, most] = std::ranges::minmax(values);
  const double rounding = 1e-14 * std::max(-least, most);
  for (double& value : values_) {
    if (value <= range.low + rounding) value = range.low;
    if (value >= range.high - rounding) value = range.high;
  }
  const double mean = std::reduce(values_.begin(), values_.end()) / static_cast<double>(count);
  const double squares =
      std::transform_reduce(values_.begin(), values_.end(), 0.0, std::plus(),
                            [=](double value) { return (value - mean) * (value - mean); });
  deviation_ = std::sqrt(squares / static_cast<double>(count - 1));
  if (!std::isfinite(deviation_)) return false;
  sorted_ = values_;
  if (count > few_members) std::ranges::sort(sorted_);
  count_below(sorted_, values_, below_);
  equals_.assign(count, 0);
  for (std::size_t j = 0; j < count; ++j) {
    const std::size_t below = whole(below_[j]);
    sorted_[below + equals_[below]++] = values_[j];
  }
  if (equals_[0] == count) return false;
  lower_ = tail_from(sorted_.front(), -1, range.low);
  upper_ = tail_from(sorted_.back(), 1, range.high);
  for (std::size_t j = 0; j < count; ++j) {
    half_ranks_[j] = half_rank(whole(below_[j]), equals_[whole(below_[j])], values_[j]);
  }
  return true;
}

// Equal members share their mean rank. On a bound, they stand in the middle of all their mass.
std::size_t RankHistogram::half_rank(std::size_t below, std::size_t equal, double value) const {
  if (value == lower_.bound) return std::max<std::size_t>(equal, 1);
  if (value == upper_.bound) return probits_.size() - std::max<std::size_t>(equal, 1);
  return (2 * below) + equal + 1;
}

RankHistogram::Tail RankHistogram::tail_from(double edge, double outwards, double bound) const {
  return {edge, outwards, bound,
          std::isinf(bound) ? 0 : normal_cdf(probits_[2] - (std::abs(bound - edge) / deviation_))};
}

double RankHistogram::value_in(const Tail& tail, double share) const {
  if (is_uniform(tail)) return tail.bound + (share * (tail.edge - tail.bound));
  const double z = normal_quantile(tail.lost + (share * (region_mass() - tail.lost)));
  return std::clamp(tail.edge + (tail.outwards * deviation_ * (probits_[2] - z)), lower_.bound,
                    upper_.bound);
}

double RankHistogram::probit_in(const Tail& tail, double value) const {
  double z = probits_[2] - (std::abs(value - tail.edge) / deviation_);
  if (is_uniform(tail)) {
    z = normal_quantile(region_mass() * (value - tail.bound) / (tail.edge - tail.bound));
  } else if (tail.lost > 0) {
    z = normal_quantile(region_mass() * (normal_cdf(z) - tail.lost) / (region_mass() - tail.lost));
  }
  return -tail.outwards * z;
}

double RankHistogram::probit_of(double value) const {
  value = std::clamp(value, lower_.bound, upper_.bound);
  const auto equal = std::ranges::equal_range(sorted_, value);
  const auto below = static_cast<std::size_t>(equal.begin() - sorted_.begin());
  if (!equal.empty() || value == lower_.bound || value == upper_.bound) {
    return probits_[half_rank(below, equal.size(), value)];
  }
  if (below == 0 || below == sorted_.size()) return probit_in(below == 0 ? lower_ : upper_, value);
  const double share = (value - sorted_[below - 1]) / (sorted_[below] - sorted_[below - 1]);
  return normal_quantile((static_cast<double>(below) + share) * region_mass());
}

double RankHistogram::value_at(double probit) const {
  if (std::isnan(probit)) return probit;
  if (std::abs(probit) >= -probits_[2]) {
    const Tail& tail = probit < 0 ? lower_ : upper_;
    if (tail.lost == 0) {
      return std::clamp(tail.edge + (tail.outwards * deviation_ * (probits_[2] + std::abs(probit))),
                        lower_.bound, upper_.bound);
    }
    return value_in(tail, std::min(1.0, normal_cdf(-std::abs(probit)) / region_mass()));
  }
  const double place = normal_cdf(probit) / region_mass();
  const std::size_t region =
      std::clamp<std::size_t>(static_cast<std::size_t>(place), 1, sorted_.size() - 1);
  return std::lerp(sorted_[region - 1], sorted_[region],
                   std::clamp(place - static_cast<double>(region), 0.0, 1.0));
}

void RankHistogram::reweigh(std::span<const double> likelihoods, std::span<double> moved) {
  const std::size_t count = sorted_.size();
  // The mass below each sorted member.
  cumulated_.assign(count, likelihoods.front());
  for (std::size_t i = 1; i < count; ++i) {
    cumulated_[i] = cumulated_[i - 1] + ((likelihoods[i - 1] + likelihoods[i]) / 2);
  }
  const double total = cumulated_.back() + likelihoods.back();
  const double unit = total * region_mass() / 2;
  for (std::size_t j = 0; j < count; ++j) moved[j] = unit * static_cast<double>(half_ranks_[j]);
  count_below(cumulated_, moved, below_);
  for (std::size_t j = 0; j < count; ++j) {
    const double mass = moved[j];
    const std::size_t region = whole(below_[j]);
    if (region == 0) {
      moved[j] = value_in(lower_, mass / likelihoods.front());
    } else if (region == count) {
      moved[j] = value_in(upper_, (total - mass) / likelihoods.back());
    } else {
      const double share =
          (mass - cumulated_[region - 1]) / (cumulated_[region] - cumulated_[region - 1]);
      moved[j] = sorted_[region - 1] + (share * (sorted_[region] - sorted_[region - 1]));
    }
  }
}

}  // namespace dasim
