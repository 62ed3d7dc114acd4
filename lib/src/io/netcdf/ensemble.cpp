#include "io/netcdf/ensemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "core/files.hpp"
#include "core/registry.hpp"
#include "io/netcdf/grid.hpp"
#include "io/netcdf/packing.hpp"

namespace dasim {
namespace {

namespace fs = std::filesystem;

// What DART keeps beside a variable: its mean and spread, and its inflation.
constexpr std::array<std::string_view, 4> companion_suffixes = {"_mean", "_sd", "_priorinf_mean",
                                                                "_priorinf_sd"};

bool has_dimension(const NetcdfFile::Variable& variable, const std::string& name) {
  return std::ranges::count(variable.dimensions, name, &NetcdfFile::Dimension::name) > 0;
}

// Where a member's value at a point is stored, wherever the member dimension stands.
struct MemberLayout {
  MemberLayout(const NetcdfFile::Variable& variable, const std::string& member_dimension) {
    for (const NetcdfFile::Dimension& dimension : variable.dimensions) {
      inner *= dimension.size;
      if (dimension.name != member_dimension) continue;
      members = dimension.size;
      inner = 1;
    }
  }

  [[nodiscard]] std::size_t at(std::size_t point, std::size_t member) const {
    return (((point / inner * members) + member) * inner) + (point % inner);
  }

  std::size_t members = 1;
  std::size_t inner = 1;
};

bool is_companion(const NetcdfFile& file, const std::string& name) {
  return std::ranges::any_of(companion_suffixes, [&](std::string_view suffix) {
    return name.ends_with(suffix) &&
           file.find(name.substr(0, name.size() - suffix.size())) != nullptr;
  });
}

// The rows of the members that belong to one of the grids.
arma::span rows_of(const Grid& grid, const std::vector<Grid>& grids) {
  std::size_t first = 0;
  for (const Grid* earlier = grids.data(); earlier != &grid; ++earlier) {
    first += earlier->variables();
  }
  return arma::span(first, first + grid.variables() - 1);
}

}  // namespace

NetcdfEnsemble::NetcdfEnsemble(EnsembleSource source) : source_(std::move(source)) {
  const NetcdfFile first(source_.files.front(), NetcdfFile::Mode::read);
  find_member_dimension(first);
  choose_variables(first);
  std::vector<arma::mat> values(grids.size());
  for (std::size_t f = 0; f < source_.files.size(); ++f) {
    const NetcdfFile file(source_.files[f], NetcdfFile::Mode::read);
    for (std::size_t v = 0; v < grids.size(); ++v) {
      const arma::mat part = read_members(file, grids[v], f);
      if (f == 0) values[v].set_size(part.n_rows, part.n_cols * source_.files.size());
      if (part.n_cols != values[v].n_cols / source_.files.size() ||
          (part.n_cols > 1 && source_.files.size() > 1)) {
        throw InputError(Origin{file.source()},
                         "holds several members; give one such file, or one file per member");
      }
      values[v].cols(f, f + part.n_cols - 1) = part;
    }
  }
  for (std::size_t v = 0; v < grids.size(); ++v) {
    grids[v].kept = arma::find_finite(arma::sum(0 * values[v], 1));
    if (grids[v].kept.is_empty()) {
      throw InputError(
          Origin{first.source()},
          fmt::format("'{}' holds only fill values; leave it out with --variables", grids[v].name));
    }
    members = arma::join_cols(members, values[v].rows(grids[v].kept));
    values[v].reset();
  }
  read_inflation(first);
}

void NetcdfEnsemble::find_member_dimension(const NetcdfFile& file) {
  std::set<std::string> names;
  for (const NetcdfFile::Variable& variable : file.variables()) {
    for (const NetcdfFile::Dimension& dimension : variable.dimensions) names.insert(dimension.name);
  }
  std::string& chosen = source_.member_dimension;
  if (!chosen.empty() && !names.contains(chosen)) {
    throw InputError(Origin{file.source()},
                     fmt::format("has no dimension '{}'; {}", chosen,
                                 suggest(chosen, {names.begin(), names.end()})));
  }
  for (const char* usual : {"member", "members", "ensemble", "ens", "ensemble_member", "ens_member",
                            "realization", "number"}) {
    const auto found =
        std::ranges::find(names, usual, [](const std::string& name) { return lowercase(name); });
    if (chosen.empty() && found != names.end()) chosen = *found;
  }
}

void NetcdfEnsemble::choose_variables(const NetcdfFile& file) {
  const std::string& member = source_.member_dimension;
  if (source_.variables.empty()) {
    for (const NetcdfFile::Variable& variable : file.variables()) {
      const bool varies = member.empty() ? variable.size() > 1 && !is_companion(file, variable.name)
                                         : has_dimension(variable, member);
      const bool real =
          variable.is_floating() || (variable.is_numeric() && Packing(file, variable).is_packed());
      if (varies && real && !is_coordinate(file, variable)) {
        source_.variables.push_back(variable.name);
      }
    }
  }
  if (source_.variables.empty()) {
    throw InputError(Origin{file.source()},
                     "has no variable that looks like a state; name some with --variables");
  }
  for (const std::string& name : source_.variables) {
    const NetcdfFile::Variable& variable =
        find_named(file.variables(), name, "variable", {file.source()});
    if (std::ranges::count(grids, name, &Grid::name) > 0) {
      throw InputError(Origin{"--variables"}, fmt::format("names '{}' twice", name));
    }
    if (!variable.is_numeric() || variable.size() == 0 ||
        (source_.files.size() == 1 && !member.empty() && !has_dimension(variable, member))) {
      throw InputError(
          Origin{file.source()},
          fmt::format("'{}' does not hold numbers for each member; leave it out with --variables",
                      name));
    }
    file.require_room_for(variable);
    grids.push_back(read_grid(file, variable, member));
  }
}

arma::mat NetcdfEnsemble::read_members(const NetcdfFile& file, const Grid& grid,
                                       std::size_t first_member) const {
  const NetcdfFile::Variable& variable =
      find_named(file.variables(), grid.name, "variable", {file.source()});
  const MemberLayout layout(variable, source_.member_dimension);
  const Grid own = first_member == 0 ? grid : read_grid(file, variable, source_.member_dimension);
  const auto same = [](const auto& a, const auto& b) {
    return a.has_value() == b.has_value() &&
           (!a || a->values.has_nan() || arma::approx_equal(a->values, b->values, "reldiff", 1e-6));
  };
  if (own.shape != grid.shape || !std::ranges::equal(own.axes, grid.axes, same)) {
    throw InputError(Origin{file.source()}, fmt::format("'{}' has another grid than in {}",
                                                        grid.name, source_.files.front().string()));
  }
  const Packing packing(file, variable);
  const arma::vec stored = file.read(variable);
  arma::mat values(grid.size(), layout.members, arma::fill::none);
  for (std::size_t i = 0; i < values.n_elem; ++i) {
    const double number = stored[layout.at(i % values.n_rows, i / values.n_rows)];
    const bool gap = packing.is_gap(number);
    values[i] = gap ? arma::datum::nan : packing.unpack(number);
    if (gap || std::isfinite(values[i])) continue;
    throw InputError(
        Origin{file.source()},
        fmt::format("member {}, '{}' at point {} (counted from 0) is {}, which is neither finite "
                    "nor its fill value",
                    first_member + (i / values.n_rows), grid.name, i % values.n_rows, number));
  }
  return values;
}

void NetcdfEnsemble::read_inflation(const NetcdfFile& file) {
  arma::mat found(members.n_rows, 2);
  for (const Grid& grid : grids) {
    for (arma::uword k = 0; k < 2; ++k) {
      const NetcdfFile::Variable* variable =
          file.find(fmt::format("{}{}", grid.name, companion_suffixes.at(2 + k)));
      if (variable == nullptr || !variable->is_floating() || variable->size() != grid.size()) {
        return;
      }
      found(rows_of(grid, grids), arma::span(k)) = file.read(*variable)(grid.kept);
    }
  }
  if (found.is_finite() && found.min() >= 0 && found.max() < 1e30) inflation = std::move(found);
}

// Each output keeps its input's path, relative to the deepest folder that holds all the inputs.
std::vector<fs::path> NetcdfEnsemble::outputs(const fs::path& out) const {
  if (out.extension() == ".csv") {
    throw InputError(Origin{"--out"},
                     "ends in .csv, but the output is netCDF like the ensemble; rename it");
  }
  if (source_.files.size() == 1) return {out};
  if (out.extension() == ".nc" || fs::is_regular_file(out)) {
    throw InputError(Origin{"--out"}, "must name a folder, since there is one file per member");
  }
  std::vector<fs::path> paths;
  paths.reserve(source_.files.size());
  for (const fs::path& file : source_.files) paths.push_back(fs::absolute(file).lexically_normal());
  if (std::set(paths.begin(), paths.end()).size() < paths.size()) {
    throw InputError(Origin{"--ensemble"}, "names a file twice");
  }
  fs::path shared = paths.front().parent_path();
  for (const fs::path& path : paths) {
    while (*path.lexically_relative(shared).begin() == "..") shared = shared.parent_path();
  }
  for (fs::path& path : paths) path = out / path.lexically_relative(shared);
  return paths;
}

std::size_t NetcdfEnsemble::write(const fs::path& out) const {
  const std::vector<fs::path> paths = outputs(out);
  std::deque<AtomicFile> copies;
  std::size_t clipped = 0;
  for (std::size_t f = 0; f < paths.size(); ++f) {
    if (paths.size() > 1) fs::create_directories(paths[f].parent_path());
    copies.emplace_back(paths[f]).append_file(source_.files[f]);
    NetcdfFile file(copies.back().close(), NetcdfFile::Mode::update);
    for (const Grid& grid : grids) {
      store(file, grid.name, grid,
            members(rows_of(grid, grids), paths.size() > 1 ? arma::span(f) : arma::span::all),
            clipped);
      store_companions(file, grid, clipped);
    }
    file.close();
  }
  for (AtomicFile& copy : copies) copy.commit();
  return clipped;
}

void NetcdfEnsemble::store(NetcdfFile& file, const std::string& name, const Grid& grid,
                           const arma::mat& columns, std::size_t& clipped) const {
  const NetcdfFile::Variable* variable = file.find(name);
  if (variable == nullptr || !variable->is_numeric() ||
      variable->size() != grid.size() * columns.n_cols) {
    return;
  }
  const MemberLayout layout(*variable, source_.member_dimension);
  const Packing packing(file, *variable);
  arma::vec stored = file.read(*variable);
  for (arma::uword j = 0; j < columns.n_cols; ++j) {
    for (arma::uword i = 0; i < columns.n_rows; ++i) {
      stored[layout.at(grid.kept[i], j)] = packing.pack(columns.at(i, j), clipped);
    }
  }
  file.write(*variable, stored);
}

// NAME_mean and NAME_sd are updated only in DART's files, whose variable is named "state". In other
// files they may not describe the ensemble.
void NetcdfEnsemble::store_companions(NetcdfFile& file, const Grid& grid,
                                      std::size_t& clipped) const {
  const auto companion = [&](std::size_t k, const arma::mat& column) {
    store(file, fmt::format("{}{}", grid.name, companion_suffixes.at(k)), grid, column, clipped);
  };
  if (grid.name == "state") {
    companion(0, arma::mean(members.rows(rows_of(grid, grids)), 1));
    companion(1, arma::stddev(members.rows(rows_of(grid, grids)), 0, 1));
  }
  for (arma::uword k = 0; k < inflation.n_cols; ++k) {
    companion(2 + k, inflation(rows_of(grid, grids), arma::span(k)));
  }
}

}  // namespace dasim
