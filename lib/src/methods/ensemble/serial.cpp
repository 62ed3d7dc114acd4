#include "methods/ensemble/serial.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/kernels/regression.hpp"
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

std::span<const BlockWeights::Link> from_block(std::span<const BlockWeights::Link> links,
                                               std::size_t block) {
  return {std::ranges::lower_bound(links, block, {}, &BlockWeights::Link::index), links.end()};
}

}  // namespace

void serial_adjustment(Sample& state, const SerialObservations& observations,
                       const SerialReach* reach) {
  const std::size_t members = state.size();
  const std::size_t count = observations.values.n_elem;
  const SerialReach global = reach != nullptr
                                 ? SerialReach{}
                                 : SerialReach{everywhere(state.mean.n_elem), everywhere(count)};
  const SerialReach& tables = reach != nullptr ? *reach : global;

  PackedEnsemble x(span_of(state.mean), span_of(state.deviations));
  PackedEnsemble z(span_of(observations.predicted.mean),
                   span_of(observations.predicted.deviations));
  arma::vec row(members + 1);
  arma::vec change(members + 1);
  const std::span<const double> deviations = span_of(row).first(members);
  for (std::size_t k = 0; k < count; ++k) {
    z.read_row(k, span_of(row));
    const double squares = arma::dot(row.head(members), row.head(members));
    const double r = observations.variances[k];
    const double total = (squares / state.degrees_of_freedom()) + r;
    // With v the predictions' variance, their mean moves by v / (v + r) of the innovation and their
    // deviations shrink by sqrt(r / (v + r)). The regression's division by v is done here already,
    // so v = 0 needs no special case.
    const double gain = 1 / (state.degrees_of_freedom() * total);
    change = -gain / (1 + std::sqrt(r / total)) * row;
    change[members] = gain * (observations.values[k] - row[members]);

    const std::size_t links = reach != nullptr ? k : 0;
    x.regress(tables.state.row(links), tables.state, deviations, span_of(change));
    z.regress(from_block(tables.observations.row(links), (k + 1) / block_size), tables.observations,
              deviations, span_of(change));
  }
  x.unpack(span_of(state.mean), span_of(state.deviations));
}

}  // namespace dasim
