#include "methods/serial/serial_update.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/serial/regression_kernel.hpp"
#include "numerics/blank_matrix.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

// One row that links every block with weight 1.
BlockWeights everywhere(std::size_t rows) {
  WeightPattern ones;
  ones.fill(1);
  BlockWeights table;
  for (std::size_t block = 0; block < blocks_for(rows); ++block) table.link(block, ones);
  table.close_row();
  return table;
}

void report_influences(const PackedEnsemble& x, std::size_t variables, const BlockWeights& table,
                       std::span<const BlockWeights::Link> links, const arma::vec& regressor,
                       const std::function<void(std::size_t, double)>& report) {
  const std::size_t members = regressor.n_elem;
  const double length = arma::norm(regressor);
  arma::vec row(members + 1);
  for (const BlockWeights::Link link : links) {
    const std::size_t first = link.index * block_size;
    for (std::size_t i = first; i < std::min(first + block_size, variables); ++i) {
      x.read_row(i, span_of(row));
      const double correlation =
          arma::dot(row.head(members), regressor) / (arma::norm(row.head(members)) * length);
      const double influence = table.weights(link)[i - first] * std::abs(correlation);
      if (influence > 0) report(i, influence);
    }
  }
}

void take_in_turn(PackedEnsemble& x, std::size_t variables, const ScalarObservations& observations,
                  const SerialReach* reach, const SerialWatcher& watcher) {
  const Sample& predicted = *observations.predicted;
  const std::size_t members = predicted.size();
  const std::size_t count = observations.values.n_elem;
  const SerialReach global =
      reach != nullptr ? SerialReach{} : SerialReach{everywhere(variables), everywhere(count)};
  const SerialReach& tables = reach != nullptr ? *reach : global;

  PackedEnsemble z(span_of(predicted.mean), span_of(predicted.deviations));
  arma::vec row(members + 1);
  arma::vec change(members + 1);
  const std::span<const double> deviations = span_of(row).first(members);
  for (std::size_t k = 0; k < count; ++k) {
    if (!observations.strengths.is_empty() && observations.strengths[k] == 0) continue;
    z.read_row(k, span_of(row));
    find_serial_change(observations, k, row, change);

    const std::size_t links = reach != nullptr ? k : 0;
    if (watcher) {
      report_influences(x, variables, tables.state, tables.state.row(links), row.head(members),
                        [&](std::size_t i, double influence) { watcher(k, i, influence); });
    }
    const auto still_to_come =
        tables.observations.row(links).subspan(reach != nullptr ? 0 : (k + 1) / block_size);
    PackedEnsemble::regress(
        {{{&z, still_to_come, &tables.observations}, {&x, tables.state.row(links), &tables.state}}},
        deviations, span_of(change));
  }
}

}  // namespace

// With v the predictions' variance, their mean moves by v / (v + r) of the innovation and their
// deviations, if adjusted, shrink by sqrt(r / (v + r)). The regression's division by v is done here
// already, so v = 0 needs no special case.
void find_serial_change(const ScalarObservations& observations, std::size_t k,
                        const arma::vec& predictions, arma::vec& change) {
  const std::size_t members = predictions.n_elem - 1;
  const double* row = predictions.memptr();
  const double degrees_of_freedom = static_cast<double>(members) - 1;
  const double r = observations.variances[k];
  const double total =
      (std::transform_reduce(row, row + members, row, 0.0) / degrees_of_freedom) + r;
  const double gain = (observations.strengths.is_empty() ? 1 : observations.strengths[k]) /
                      (degrees_of_freedom * total);
  if (observations.perturbations.is_empty()) {
    change = -gain / (1 + std::sqrt(r / total)) * predictions;
  } else {
    change.head(members) =
        gain * (observations.perturbations.row(k).t() - predictions.head(members));
  }
  change[members] = gain * (observations.values[k] - row[members]);
}

// The deviations are freed while their packed copy is in use, to save memory.
void serial_update(Sample& state, const ScalarObservations& observations, const SerialReach* reach,
                   const SerialWatcher& watcher) {
  const arma::SizeMat shape = arma::size(state.deviations);
  PackedEnsemble x(span_of(state.mean), span_of(state.deviations));
  state.deviations.reset();
  take_in_turn(x, shape.n_rows, observations, reach, watcher);
  state.deviations = blank_matrix(shape.n_rows, shape.n_cols);
  x.unpack(span_of(state.mean), span_of(state.deviations));
}

}  // namespace dasim
