#include "methods/serial/rank_histogram.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

#include "numerics/statistics.hpp"

namespace dasim {
namespace {

double normal_quantile(double probability) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 *
         boost::math::erfc_inv(2 * std::max(probability, 1e-300), InDouble());
}

// A bisection without branches, which random values would mispredict.
std::size_t count_below(std::span<const double> sorted, double value) {
  std::size_t first = 0;
  for (std::size_t length = sorted.size(); length > 1; length -= length / 2) {
    first += sorted[first + (length / 2) - 1] < value ? length / 2 : 0;
  }
  return first + (sorted[first] < value ? 1 : 0);
}

}  // namespace

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

bool RankHistogram::fit(std::span<const double> values, Range range) {
  const std::size_t count = values.size();
  if (sorted_.size() != count) {
    sorted_.resize(count);
    half_ranks_.resize(count);
    probits_.assign((2 * count) + 2, 0);
    for (std::size_t half = 1; half < probits_.size(); ++half)
      probits_[half] = normal_quantile(static_cast<double>(half) * region_mass() / 2);
  }
  values_.assign(values.begin(), values.end());
  const auto [least, most] = std::ranges::minmax(values);
  const double rounding = 1e-14 * std::max(-least, most);
  for (double& value : values_) {
    if (value <= range.low + rounding) value = range.low;
    if (value >= range.high - rounding) value = range.high;
  }
  deviation_ = std::sqrt(Comoments::of(values_, values_).xx / static_cast<double>(count - 1));
  if (!std::isfinite(deviation_)) return false;
  sorted_ = values_;
  std::ranges::sort(sorted_);
  if (sorted_.front() == sorted_.back()) return false;
  lower_ = tail_from(sorted_.front(), -1, range.low);
  upper_ = tail_from(sorted_.back(), 1, range.high);
  for (std::size_t j = 0; j < count; ++j) {
    const std::size_t below = count_below(sorted_, values_[j]);
    std::size_t end = below + 1;
    while (end < count && sorted_[end] == values_[j]) ++end;
    half_ranks_[j] = half_rank(below, end - below, values_[j]);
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
  if (!equal.empty() || value == lower_.bound || value == upper_.bound)
    return probits_[half_rank(below, equal.size(), value)];
  if (below == 0 || below == sorted_.size()) return probit_in(below == 0 ? lower_ : upper_, value);
  const double share = (value - sorted_[below - 1]) / (sorted_[below] - sorted_[below - 1]);
  return normal_quantile((static_cast<double>(below) + share) * region_mass());
}

double RankHistogram::value_at(double probit) const {
  if (std::isnan(probit)) return probit;
  if (std::abs(probit) >= -probits_[2]) {
    const Tail& tail = probit < 0 ? lower_ : upper_;
    if (tail.lost == 0)
      return std::clamp(tail.edge + (tail.outwards * deviation_ * (probits_[2] + std::abs(probit))),
                        lower_.bound, upper_.bound);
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
  for (std::size_t i = 1; i < count; ++i)
    cumulated_[i] = cumulated_[i - 1] + ((likelihoods[i - 1] + likelihoods[i]) / 2);
  const double total = cumulated_.back() + likelihoods.back();
  for (std::size_t j = 0; j < count; ++j) {
    const double mass = total * static_cast<double>(half_ranks_[j]) * region_mass() / 2;
    const std::size_t region = count_below(cumulated_, mass);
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
