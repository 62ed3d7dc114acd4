#include "methods/serial/probits.hpp"

#include <cmath>

#include "methods/bounds.hpp"
#include "methods/serial/rank_histogram.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

void set_variable(Sample& sample, std::size_t variable, const arma::vec& members) {
  sample.mean[variable] = arma::mean(members);
  sample.deviations.row(variable) = members.t() - sample.mean[variable];
}

RankHistogram& fitted_to(const arma::mat& columns, std::size_t variable, const arma::mat& ranges,
                         bool& has_spread) {
  thread_local RankHistogram distribution;
  has_spread =
      distribution.fit({columns.colptr(variable), columns.n_rows}, range_in(ranges, variable));
  return distribution;
}

}  // namespace

ProbitTransform::ProbitTransform(Sample& sample, arma::mat ranges, Probits which)
    : ranges_(std::move(ranges)) {
  if (which == Probits::none) return;
  priors_ = (sample.deviations.each_col() + sample.mean).t();
  transformed_.resize(priors_.n_cols);
  arma::vec probits(sample.size());
  for (std::size_t i = 0; i < priors_.n_cols; ++i) {
    const Range range = range_in(ranges_, i);
    if (which == Probits::bounded && std::isinf(range.low) && std::isinf(range.high)) continue;
    bool has_spread = false;
    const RankHistogram& distribution = fitted_to(priors_, i, ranges_, has_spread);
    if (!has_spread) continue;
    transformed_[i] = true;
    for (std::size_t j = 0; j < probits.n_elem; ++j) probits[j] = distribution.probit_of_member(j);
    set_variable(sample, i, probits);
  }
}

// A probit that has not moved gives the member back exactly.
void ProbitTransform::restore(std::size_t variable, arma::vec& members) const {
  bool has_spread = false;
  const RankHistogram& distribution = fitted_to(priors_, variable, ranges_, has_spread);
  const Range range = range_in(ranges_, variable);
  for (std::size_t j = 0; j < members.n_elem; ++j) {
    const bool moved =
        std::abs(members[j] - distribution.probit_of_member(j)) > 1e-14 || std::isnan(members[j]);
    members[j] = moved ? distribution.value_at(members[j])
                       : std::clamp(priors_(j, variable), range.low, range.high);
  }
}

void ProbitTransform::restore(Sample& sample) const {
  arma::vec members;
  for (std::size_t i = 0; i < transformed_.size(); ++i) {
    if (!transformed_[i]) continue;
    members = sample.deviations.row(i).t() + sample.mean[i];
    restore(i, members);
    set_variable(sample, i, members);
  }
}

}  // namespace dasim
