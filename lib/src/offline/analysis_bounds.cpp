#include "offline/analysis_bounds.hpp"

#include <algorithm>

namespace dasim {

Bounds bounds_of(const Settings& settings, const Layout& layout, const EnsembleStore& store) {
  if (store.point_names.size() != layout.size()) return {settings, layout.fields()};
  Table table;
  for (const std::string key : {"lower", "upper"}) {
    const Value* whole = settings.table().find(key);
    const Table by_name = settings.mapping(key);
    if (whole != nullptr) table.set(key, *whole);
    if (by_name.entries.empty()) continue;
    std::vector<Field> columns;
    columns.reserve(layout.size());
    for (const std::string& name : store.point_names) columns.push_back({name, columns.size(), 1});
    const Bounds named(settings, columns);
    Value::List list;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      list.push_back({key == "lower" ? named.at(k, 0).low : named.at(k, 0).high});
    }
    table.set(key, {list});
  }
  return {{table, Bounds::options()}, layout.fields()};
}

arma::mat observed_ranges(const Bounds& bounds, const Layout& layout, const ObservationRows& rows,
                          const Predictions& predictions, const arma::uvec& chosen) {
  arma::mat ranges = arma::repmat(arma::vec{-arma::datum::inf, arma::datum::inf}, 1, chosen.n_elem);
  for (arma::uword k = 0; k < chosen.n_elem; ++k) {
    if (rows.is_given[chosen[k]]) continue;
    const std::size_t field = rows.group_of(chosen[k]).field.value_or(0);
    const Stencil stencil =
        predictions.stencils[chosen[k]].value_or(Stencil{layout.fields()[field].first});
    Range widest = bounds.at(stencil.node);
    for (const Stencil::Neighbour& other : stencil.neighbours) {
      widest = between(std::min(widest.low, bounds.at(other.node).low),
                       std::max(widest.high, bounds.at(other.node).high));
    }
    ranges.col(k) = arma::vec2{widest.low, widest.high};
  }
  return ranges;
}

}  // namespace dasim
