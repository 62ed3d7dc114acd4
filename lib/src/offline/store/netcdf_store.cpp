#include "offline/store/netcdf_store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/netcdf/copies.hpp"
#include "io/output_set.hpp"

namespace dasim {

NetcdfStore::NetcdfStore(EnsembleSource source)
    : files_(std::move(source)), time_(time_of_members(files_)) {
  members = files_.members;
  labels = files_.labels;
  remarks = files_.remarks;
  if (time_) {
    time = time_->value;
    calendar = time_->calendar;
  }
  has_inflation = true;
  const NetcdfFile& first = files_.files.front();
  for (std::size_t field = 0; field < files_.fields.size(); ++field) {
    NetcdfGrid& own = files_.fields[field];
    for (std::size_t file = 0; file < files_.files.size(); ++file) {
      add_view(file, field, own.grid.name);
      for (const std::string& term :
           own.heights ? own.heights->terms : std::vector<std::string>{}) {
        add_view(file, field, term);
      }
    }
    needs_buffer = needs_buffer || view(0, field, own.grid.name)->interleaves_members();
    if (!own.mask.empty()) add_view(0, field, own.mask);
    add_companions(field);
    add_field(own.grid, first.text(*first.find(own.grid.name), "standard_name"));
    if (own.heights) {
      heights.back() =
          Grid::Axis{.units = own.heights->units, .kind = own.heights->kind, .rounding = 5e-7};
    }
    // Only the shape is needed here, and the coordinates may be large.
    for (auto& axis : own.grid.axes) {
      if (axis) axis->values.reset();
    }
    own.grid.triangles.reset();
  }
}

void NetcdfStore::add_view(std::size_t file, std::size_t field, const std::string& name) {
  NetcdfFile& own = files_.files[file];
  views_.try_emplace({file, field, name}, own, name, Packing(own, *own.find(name)),
                     files_.fields[field], files_.source.hints.member_dimension);
}

// NAME_mean and NAME_sd count only in DART's files, whose variable is named "state". In other files
// they may not describe the ensemble.
void NetcdfStore::add_companions(std::size_t field) {
  const NetcdfGrid& own = files_.fields[field];
  for (std::size_t k = own.grid.name == "state" ? 0 : 2; k < companion_suffixes.size(); ++k) {
    const std::string name = own.grid.name + companion_suffixes.at(k);
    for (std::size_t file = 0; file < files_.files.size(); ++file) {
      const NetcdfFile::Variable* variable = files_.files[file].find(name);
      if (variable != nullptr && variable->is_floating() && variable->size() == own.grid.size() &&
          match_dimensions(*variable, own, files_.source.hints.member_dimension, false)) {
        add_view(file, field, name);
      }
    }
    const bool found = view(0, field, name) != nullptr;
    if (k < 2) has_summaries = has_summaries || found;
    if (k >= 2) has_inflation = has_inflation && found;
  }
}

const VariableView* NetcdfStore::view(std::size_t file, std::size_t field,
                                      const std::string& name) const {
  const auto found = views_.find({file, field, name});
  return found == views_.end() ? nullptr : &found->second;
}

MemberRange NetcdfStore::files_of(std::size_t rank, std::size_t ranks) const {
  const auto start = [&](std::size_t r) { return ((r * files_.files.size()) + ranks - 1) / ranks; };
  return {start(rank), start(rank + 1) - start(rank)};
}

void NetcdfStore::prepare(const Team& team, OutputSet& outputs, const std::string& name) {
  const std::scoped_lock lock(NetcdfFile::mutex());
  std::map<std::size_t, std::vector<NetcdfFile::Variable>> compressed;
  for (const auto& [key, one] : views_) {
    const std::size_t file = std::get<0>(key);
    if (files_.files[file].compressed_chunks(one.variable()).empty()) continue;
    if (std::ranges::count(compressed[file], one.variable().name, &NetcdfFile::Variable::name) ==
        0) {
      compressed[file].push_back(one.variable());
    }
  }
  const MemberRange own = files_of(team.own(), team.count());
  std::map<std::size_t, std::filesystem::path> paths;
  for (const auto& [file, variables] : compressed) {
    paths[file] = outputs.scratch(fmt::format("{}{}", name, file));
    if (file < own.first || file >= own.first + own.count) continue;
    const auto copy = create_scratch(paths[file], variables);
    for (const NetcdfFile::Variable& variable : variables) {
      copy_values(files_.files[file], variable, *copy);
    }
    copy->close();
  }
  team.wait_for_all();
  std::map<std::size_t, NetcdfFile*> copies;
  for (const auto& [file, path] : paths) {
    copies[file] = &unpacked_.emplace_back(path, NetcdfFile::Mode::read);
  }
  for (auto& [key, one] : views_) {
    const auto copy = copies.find(std::get<0>(key));
    if (copy != copies.end() && copy->second->find(one.variable().name) != nullptr) {
      one.move_to(*copy->second);
    }
  }
}

// A compressed chunk is held as stored, unpacked, and as doubles when it is written.
double NetcdfStore::own_bytes() const {
  const std::scoped_lock lock(NetcdfFile::mutex());
  std::size_t chunk = 0;
  for (const auto& [file_field_name, one] : views_) {
    const NetcdfFile& file = files_.files[std::get<0>(file_field_name)];
    const std::vector<std::size_t> shape = file.compressed_chunks(*file.find(one.variable().name));
    if (!shape.empty()) chunk = std::max(chunk, NetcdfFile::Box{{}, shape}.size());
  }
  const double per_file = files_.files.front().is_classic() ? 1e5 : 1.5e6;
  return EnsembleStore::own_bytes() + (24 * static_cast<double>(chunk)) +
         (per_file * static_cast<double>(files_.files.size()));
}

arma::mat NetcdfStore::read(std::size_t field, const Slab& slab, MemberRange range) const {
  const NetcdfGrid& own = files_.fields[field];
  arma::mat values(slab.size(), range.count, arma::fill::none);
  const std::size_t step = files_.files.size() > 1 ? 1 : range.count;
  bool valid = true;
  for (std::size_t j = 0; j < range.count; j += step) {
    const std::size_t file = files_.files.size() > 1 ? range.first + j : 0;
    valid = view(file, field, own.grid.name)
                ->read(slab, {range.first + j - file, step}, values.colptr(j)) &&
            valid;
  }
  if (!own.mask.empty()) {
    const arma::vec mask = view(0, field, own.mask)->read_spread_out(slab, 0);
    values.rows(arma::join_cols(arma::find(mask == 0), arma::find_nonfinite(mask)))
        .fill(arma::datum::nan);
  }
  if (const double* bad = valid ? values.end() : std::ranges::find(values, HUGE_VAL);
      bad != values.end()) {
    refuse_value(field, slab, range, static_cast<std::size_t>(bad - values.begin()));
  }
  return values;
}

void NetcdfStore::refuse_value(std::size_t field, const Slab& slab, MemberRange range,
                               std::size_t at) const {
  const std::size_t member = range.first + (at / slab.size());
  throw InputError(
      Origin{files_.files[files_.files.size() > 1 ? member : 0].source()},
      fmt::format(
          "member {}, '{}' at point {} (counted from 0) is neither finite nor its fill value",
          member, grids[field].name, points_of(slab, Columns(grids[field]))(at % slab.size())));
}

arma::mat NetcdfStore::read_heights(std::size_t field, const Slab& slab) const {
  const std::optional<HeightField>& own = files_.fields[field].heights;
  if (!own) return EnsembleStore::read_heights(field, slab);
  const bool apart = files_.files.size() > 1;
  const bool differ = apart || std::ranges::any_of(own->terms, [&](const std::string& term) {
                        return view(0, field, term)->has_members();
                      });
  arma::mat values(slab.size(), differ ? members : 1, arma::fill::none);
  arma::mat terms(own->terms.size(), slab.size(), arma::fill::none);
  for (std::size_t j = 0; j < values.n_cols; ++j) {
    for (std::size_t k = 0; k < own->terms.size(); ++k) {
      const VariableView& term = *view(apart ? j : 0, field, own->terms[k]);
      if (j == 0 || apart || term.has_members()) {
        terms.row(k) = term.read_spread_out(slab, apart ? 0 : j).t();
      }
    }
    for (std::size_t i = 0; i < slab.size(); ++i) {
      values.at(i, j) = own->formula({terms.colptr(i), terms.n_rows});
    }
  }
  values.elem(arma::find_nonfinite(values)).fill(arma::datum::nan);
  return values;
}

arma::mat NetcdfStore::read_inflation(std::size_t field, const Slab& slab) const {
  arma::mat values(slab.size(), 2, arma::fill::none);
  for (std::size_t k = 0; k < 2; ++k) {
    view(0, field, grids[field].name + companion_suffixes.at(2 + k))
        ->read(slab, {0, 1}, values.colptr(k));
  }
  return values;
}

}  // namespace dasim
