#include "offline/store/memory_store.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace dasim {
namespace {

bool fits_shape(const Grid::Axis& axis, const Grid& grid) {
  std::size_t count = 1;
  for (const std::size_t dimension : axis.dimensions) {
    if (dimension >= grid.shape.size()) return false;
    count *= grid.shape[dimension];
  }
  return axis.values.n_elem == count;
}

void require_well_formed(const Grid& grid) {
  const auto refuse = [&](const char* reason) {
    throw InputError(fmt::format("the grid '{}' {}", grid.name, reason));
  };
  if (grid.size() == 0) refuse("has no points");
  for (const auto& axis : grid.axes) {
    if (axis && !fits_shape(*axis, grid)) {
      refuse("has an axis that lacks one value for each point of its dimensions");
    }
  }
  if (grid.on_sphere && !(grid.axes[0] && grid.axes[1])) {
    refuse("is on the sphere, and so needs a longitude and a latitude");
  }
  if (!grid.triangles.is_empty() &&
      (grid.triangles.n_rows != 3 || grid.triangles.max() >= Columns(grid).count)) {
    refuse("needs three of its own points in each column of its triangles");
  }
}

void require_finite_but_for_gaps(const arma::mat& members) {
  if (members.is_empty()) throw InputError("the ensemble has no members");
  for (const arma::uword at : arma::uvec(arma::find_nonfinite(members))) {
    const arma::uword row = at % members.n_rows;
    if (std::isnan(members[at]) &&
        std::isnan(members.at(row, ((at / members.n_rows) + 1) % members.n_cols))) {
      continue;
    }
    throw InputError(fmt::format("member {}, variable {} (counted from 0) is not finite",
                                 at / members.n_rows, row));
  }
}

void overlay(arma::mat& whole, const arma::uvec& rows, std::size_t first_column,
             const arma::mat& part) {
  for (arma::uword j = 0; j < part.n_cols; ++j) {
    for (arma::uword i = 0; i < part.n_rows; ++i) {
      if (!std::isnan(part.at(i, j))) whole.at(rows[i], first_column + j) = part.at(i, j);
    }
  }
}

}  // namespace

MemoryStore::MemoryStore(const Ensemble& ensemble) : ensemble_(&ensemble) {
  require_finite_but_for_gaps(ensemble.members);
  const std::size_t size = ensemble.members.n_rows;
  std::size_t variables = 0;
  for (const Grid& grid :
       ensemble.grids.empty() ? std::vector{Grid::line("x", size)} : ensemble.grids) {
    require_well_formed(grid);
    first_rows_.push_back(variables);
    variables += grid.size();
    add_field(grid);
  }
  if (variables != size) {
    throw InputError(
        fmt::format("the grids have {}, but the members have {}; give each member as a column",
                    counted(variables, "variable"), size));
  }
  has_inflation = !ensemble.inflation.is_empty();
  if (has_inflation && arma::size(ensemble.inflation) != arma::size(size, 2)) {
    throw InputError("the ensemble's inflation needs two columns, and a row for each variable");
  }
  members = ensemble.members.n_cols;
  time = ensemble.time;
}

arma::uvec MemoryStore::rows_of(std::size_t field, const Slab& slab) const {
  return first_rows_[field] + points_of(slab, Columns(grids[field]));
}

arma::mat MemoryStore::read(std::size_t field, const Slab& slab, MemberRange range) const {
  return ensemble_->members(rows_of(field, slab),
                            arma::regspace<arma::uvec>(range.first, range.first + range.count - 1));
}

arma::mat MemoryStore::read_inflation(std::size_t field, const Slab& slab) const {
  return ensemble_->inflation.rows(rows_of(field, slab));
}

void MemorySink::write(const SlabValues& values) {
  const arma::uvec rows = store_->rows_of(values.field, values.slab);
  overlay(result.members, rows, values.first_member, values.members);
  overlay(result.inflation, rows, 0, values.inflation);
}

}  // namespace dasim
