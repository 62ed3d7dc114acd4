#include "methods/serial/serial_record.hpp"

#include <cmath>
#include <numeric>

#include "methods/serial/regression_kernel.hpp"
#include "methods/serial/serial_update.hpp"
#include "numerics/spans.hpp"
#include "space/site_index.hpp"

namespace dasim {

SerialRecord::SerialRecord(SerialSteps steps, std::size_t rows_per_site, const SiteIndex* sites)
    : members_(steps.predicted().size()),
      rows_per_site_(rows_per_site),
      localized_(sites != nullptr),
      correction_(steps.correction()),
      steps_((2 * members_) + 1, steps.rows().values.n_elem) {
  const ScalarObservations& observations = steps.rows();
  const Sample& predicted = steps.predicted();
  const arma::vec variances = observations.predicted->variance();
  arma::vec row(members_ + 1);
  arma::vec change(members_ + 1);
  std::vector<SiteNumbers> all_so_far;
  for (std::size_t site = 0; site * rows_per_site < steps_.n_cols; ++site) {
    if (!localized_) all_so_far.push_back({static_cast<std::uint32_t>(site), {1}});
    const std::span<const SiteNumbers> near =
        sites != nullptr ? sites->reaching(sites->sites(), site, 1, site + 1)
                         : std::span<const SiteNumbers>(all_so_far);
    const std::size_t first = site * rows_per_site;
    evidence_.push_back({observations.values[first] - observations.predicted->mean[first],
                         variances[first], observations.variances[first], 0, members_});
    for (std::size_t k = first; k < first + rows_per_site; ++k) {
      for (std::size_t j = 0; j < members_; ++j) row[j] = predicted.deviations.at(k, j);
      row[members_] = predicted.mean[k];
      for (const auto& [other, weights] : near) {
        for (std::size_t earlier = other * rows_per_site;
             earlier < std::min(k, (other + 1) * rows_per_site); ++earlier) {
          regress(earlier, weights[0], row.memptr());
        }
      }
      steps.take(k, row, change);
      std::ranges::copy(change, std::copy_n(row.begin(), members_, steps_.colptr(k)));
    }
  }
}

void SerialRecord::regress(std::size_t row, double weight, double* x) const {
  const double* regressor = steps_.colptr(row);
  const double* change = regressor + members_;
  const auto dot = [&](const double* a, const double* b) {
    return std::transform_reduce(a, a + members_, b, 0.0);
  };
  double slope = dot(x, regressor);
  if (correction_) {
    weight *= correction_->factor(slope / std::sqrt(dot(x, x) * dot(regressor, regressor)));
  }
  slope *= weight;
  for (std::size_t j = 0; j <= members_; ++j) x[j] += slope * change[j];
}

void SerialRecord::apply(StatePart& part, AdaptiveInflation* inflation) const {
  const BlockWeights everywhere =
      unit_weights(localized_ ? 0 : blocks_for(part.points()), evidence_.size());
  const BlockWeights& weights = localized_ ? *part.weights : everywhere;
  if (inflation != nullptr || correction_) {
    apply_plainly(part, weights, inflation);
    return;
  }
  replay_regressions({span_of(part.state.mean), span_of(part.state.deviations), part.layers,
                      &weights, span_of(steps_), rows_per_site_});
}

void SerialRecord::apply_plainly(StatePart& part, const BlockWeights& weights,
                                 AdaptiveInflation* inflation) const {
  arma::vec x(members_ + 1);
  const auto dot = [&](const double* a, const double* b) {
    return std::transform_reduce(a, a + members_, b, 0.0);
  };
  for (std::size_t i = 0; i < part.state.mean.n_elem; ++i) {
    const std::size_t point = i % part.points();
    x.head(members_) = part.state.deviations.row(i).t();
    x[members_] = part.state.mean[i];
    for (const BlockWeights::Link link : weights.row(point / block_size)) {
      const double weight = weights.weights(link)[point % block_size];
      if (weight == 0) continue;
      const double* regressor = steps_.colptr(link.index * rows_per_site_);
      AdaptiveInflation::Evidence evidence = evidence_[link.index];
      evidence.influence = weight * std::abs(dot(x.memptr(), regressor)) /
                           std::sqrt(dot(x.memptr(), x.memptr()) * dot(regressor, regressor));
      if (inflation != nullptr && evidence.influence > 0) inflation->revise(i, evidence);
      for (std::size_t k = 0; k < rows_per_site_; ++k) {
        regress((link.index * rows_per_site_) + k, weight, x.memptr());
      }
    }
    part.state.deviations.row(i) = x.head(members_).t();
    part.state.mean[i] = x[members_];
  }
}

}  // namespace dasim
