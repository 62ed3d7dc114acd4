#include "methods/serial/serial_update.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/serial/regression_kernel.hpp"
#include "numerics/blank_matrix.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

// As PackedEnsemble::regress, with each coefficient corrected for its sampling error.
void regress_corrected(const PackedEnsemble::Reach& reach,
                       const SamplingErrorCorrection& correction, std::span<const double> regressor,
                       std::span<const double> change) {
  const double own_squares =
      std::transform_reduce(regressor.begin(), regressor.end(), regressor.begin(), 0.0);
  for (const BlockWeights::Link link : reach.links) {
    BlockSlot* slots = reach.ensemble->block(link.index);
    WeightPattern slopes{};
    WeightPattern squares{};
    for (std::size_t j = 0; j < regressor.size(); ++j) {
      for (std::size_t i = 0; i < block_size; ++i) {
        slopes[i] += slots[j].values[i] * regressor[j];
        squares[i] += slots[j].values[i] * slots[j].values[i];
      }
    }
    for (std::size_t i = 0; i < block_size; ++i) {
      slopes[i] *= reach.weights->weights(link)[i] *
                   correction.factor(slopes[i] / std::sqrt(squares[i] * own_squares));
    }
    for (std::size_t j = 0; j < change.size(); ++j) {
      const double step = change[j];
      for (std::size_t i = 0; i < block_size; ++i) slots[j].values[i] += slopes[i] * step;
    }
  }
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

void take_in_turn(PackedEnsemble& x, std::size_t variables, SerialSteps& steps,
                  const SerialReach* reach, const SerialWatcher& watcher) {
  const ScalarObservations& observations = steps.rows();
  const Sample& predicted = steps.predicted();
  const std::size_t members = predicted.size();
  const std::size_t count = observations.values.n_elem;
  const SerialReach global = reach != nullptr ? SerialReach{}
                                              : SerialReach{unit_weights(1, blocks_for(variables)),
                                                            unit_weights(1, blocks_for(count))};
  const SerialReach& tables = reach != nullptr ? *reach : global;

  PackedEnsemble z(span_of(predicted.mean), span_of(predicted.deviations));
  arma::vec row(members + 1);
  arma::vec change(members + 1);
  const std::span<const double> deviations = span_of(row).first(members);
  for (std::size_t k = 0; k < count; ++k) {
    if (!observations.strengths.is_empty() && observations.strengths[k] == 0) continue;
    z.read_row(k, span_of(row));
    steps.take(k, row, change);

    const std::size_t links = reach != nullptr ? k : 0;
    if (watcher) {
      report_influences(x, variables, tables.state, tables.state.row(links), row.head(members),
                        [&](std::size_t i, double influence) { watcher(k, i, influence); });
    }
    const auto still_to_come =
        tables.observations.row(links).subspan(reach != nullptr ? 0 : (k + 1) / block_size);
    const std::array<PackedEnsemble::Reach, 2> reaches = {
        {{&z, still_to_come, &tables.observations}, {&x, tables.state.row(links), &tables.state}}};
    if (steps.correction()) {
      for (const PackedEnsemble::Reach& one : reaches) {
        regress_corrected(one, *steps.correction(), deviations, span_of(change));
      }
    } else {
      PackedEnsemble::regress(reaches, deviations, span_of(change));
    }
  }
}

}  // namespace

BlockWeights unit_weights(std::size_t rows, std::size_t links) {
  WeightPattern ones;
  ones.fill(1);
  BlockWeights table;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t index = 0; index < links; ++index) table.link(index, ones);
    table.close_row();
  }
  return table;
}

// The deviations are freed while their packed copy is in use, to save memory.
void serial_update(Sample& state, SerialSteps steps, const SerialReach* reach,
                   const SerialWatcher& watcher) {
  const arma::SizeMat shape = arma::size(state.deviations);
  PackedEnsemble x(span_of(state.mean), span_of(state.deviations));
  state.deviations.reset();
  take_in_turn(x, shape.n_rows, steps, reach, watcher);
  state.deviations = blank_matrix(shape.n_rows, shape.n_cols);
  x.unpack(span_of(state.mean), span_of(state.deviations));
}

}  // namespace dasim
