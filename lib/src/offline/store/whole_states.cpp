#include "offline/store/whole_states.hpp"

#include <algorithm>

#include "numerics/sample.hpp"

namespace dasim {

void for_each_slab(const EnsembleStore& store,
                   const std::function<void(std::size_t, const Slab&, const arma::uvec&)>& visit) {
  for (std::size_t field = 0, first = 0; field < store.grids.size();
       first += store.grids[field++].size()) {
    const Columns columns(store.grids[field]);
    const std::size_t step =
        std::clamp<std::size_t>(2'000'000 / (columns.levels * store.members), 1, 1024);
    for (std::size_t column = 0; column < columns.count; column += step) {
      const Slab slab{column, std::min(step, columns.count - column), 0, columns.levels};
      visit(field, slab, first + points_of(slab, columns));
    }
  }
}

arma::mat moments_of(const EnsembleStore& store) {
  std::size_t size = 0;
  for (const Grid& grid : store.grids) size += grid.size();
  arma::mat moments(size, 2);
  for_each_slab(store, [&](std::size_t field, const Slab& slab, const arma::uvec& points) {
    arma::vec mean;
    arma::vec variance;
    row_moments(store.read(field, slab), mean, variance);
    moments.rows(points) = arma::join_rows(mean, variance);
  });
  return moments;
}

void write_whole(
    const EnsembleStore& store, EnsembleSink& sink, std::optional<double> time,
    const std::function<arma::mat(std::size_t, const Slab&, const arma::uvec&)>& members_at) {
  for_each_slab(store, [&](std::size_t field, const Slab& slab, const arma::uvec& points) {
    SlabValues values{field, slab, 0, members_at(field, slab, points)};
    if (store.has_summaries) {
      const Sample sample(values.members);
      values.summaries = arma::join_rows(sample.mean, arma::sqrt(sample.variance()));
    }
    sink.write(values);
  });
  Remarks ignored;
  sink.finish(time, ignored);
}

}  // namespace dasim
