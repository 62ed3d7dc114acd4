#include "offline/cycling/initial_files.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <atomic>

#include "core/files.hpp"
#include "core/platform.hpp"
#include "core/registry.hpp"
#include "io/netcdf/file.hpp"
#include "offline/perturbation.hpp"
#include "offline/store/whole_states.hpp"
#include "recipe/presentation.hpp"

namespace dasim {

namespace {

// Members without a method of their own, such as the prior of `oi`, are so many.
constexpr std::size_t usual_perturbations = 100;

std::string fresh_token() {
  static std::atomic<std::size_t> count = 0;
  return fmt::format("{}-{}", getpid(), count++);
}

// Calls visit(row in the slab, row among the wanted points) for the points that are in both.
template <typename Visit>
void for_each_wanted(const arma::uvec& points, const arma::uvec& wanted, const Visit& visit) {
  for (arma::uword i = 0; i < points.n_elem; ++i) {
    const auto* found = std::ranges::lower_bound(wanted, points[i]);
    if (found != wanted.end() && *found == points[i]) {
      visit(i, static_cast<arma::uword>(found - wanted.begin()));
    }
  }
}

}  // namespace

OpenMembers::OpenMembers(EnsembleSource given, const std::filesystem::path& scratch_folder)
    : source(std::move(given)), scratch(fresh_token()), file(EnsembleFile::open(source)) {
  if (!scratch_folder.empty()) scratch.reserve(scratch_folder / "scratch");
  store().prepare({}, scratch, "in");
}

void OpenMembers::write(const std::filesystem::path& folder, const std::string& history,
                        const std::function<void(EnsembleSink&)>& fill) const {
  std::filesystem::remove_all(folder);
  create_folder(folder.parent_path());
  OutputSet files(fresh_token(), folder);
  std::vector<std::filesystem::path> paths = file->names();
  for (std::filesystem::path& path : paths) path = files.reserve(folder / path);
  fill(*file->sink(paths, history.empty() ? "" : fmt::format("dasim {} {}", version(), history), {},
                   files));
  files.commit();
}

arma::mat read_points(
    const EnsembleStore& store, const arma::uvec& wanted,
    const std::function<arma::mat(std::size_t, const Slab&, const arma::uvec&)>& members_at) {
  arma::mat states(wanted.n_elem, store.members);
  for_each_slab(store, [&](std::size_t field, const Slab& slab, const arma::uvec& points) {
    const arma::mat members =
        members_at ? members_at(field, slab, points) : store.read(field, slab);
    for_each_wanted(points, wanted,
                    [&](arma::uword from, arma::uword to) { states.row(to) = members.row(from); });
  });
  return states;
}

InitialFiles::InitialFiles(Settings settings, bool seek_globe, std::vector<Grid> grids)
    : settings_(std::move(settings)) {
  for (const std::string& file : settings_.texts("ensemble")) source_.files.emplace_back(file);
  source_.variables = texts_or_none(settings_, "variables");
  source_.hints.member_dimension =
      settings_.has("member_dimension") ? settings_.text("member_dimension") : "";
  source_.hints.heights = texts_or_none(settings_, "heights");
  source_.hints.masks = texts_or_none(settings_, "mask");
  source_.hints.seek_globe = seek_globe;
  source_.grids = std::move(grids);
  if (EnsembleFile::open(source_)->store().members == 1) open_to_perturb(source_, settings_, 2);
  for (const auto& [key, value] : settings_.table().entries) {
    const bool perturbs =
        key.starts_with("std") || key == "variance" || key.find("length") != std::string::npos;
    if (key == "covariance" || (perturbs && !is_perturbed())) {
      settings_.refuse(
          key, key == "covariance"
                   ? "does not apply to 'initial.ensemble'; a single state takes 'std' and 'length'"
                   : "applies only to a single state, and 'initial.ensemble' has several members; "
                     "remove it");
    }
  }
  open_ = std::make_unique<OpenMembers>(source_);
  if (is_perturbed()) static_cast<void>(Perturbation(store(), settings_, {}, 0));
  if (NetcdfFile::recognizes(source_.files[0])) source_.variables = names_of(store().grids);
  wet_ = arma::find_finite(moments_of(store()).col(0));
  for (const Field& field : fields()) {
    if (field.size == 0) {
      settings_.refuse(
          "ensemble",
          fmt::format("has only fill values in '{}'; leave it out with 'initial.variables'",
                      field.name));
    }
  }
}

std::vector<Field> InitialFiles::fields() const {
  std::vector<Field> all;
  std::size_t end = 0;
  for (const Grid& grid : store().grids) {
    end += grid.size();
    const std::size_t first = all.empty() ? 0 : all.back().first + all.back().size;
    all.push_back(
        {grid.name, first,
         static_cast<std::size_t>(std::ranges::lower_bound(wet_, end) - wet_.begin()) - first});
  }
  return all;
}

EnsembleSource InitialFiles::source(std::size_t count) const {
  EnsembleSource source = source_;
  if (is_perturbed()) source.copies = count > 0 ? count : usual_perturbations;
  if (source.files.size() > 1 && count > 0) source.files.resize(count);
  return source;
}

arma::mat InitialFiles::states(std::size_t count, std::uint64_t seed) const {
  if (!is_perturbed()) {
    return read_points(store(), wet_).head_cols(count > 0 ? count : store().members);
  }
  const OpenMembers copies(source(count));
  Perturbation noise(copies.store(), settings_, period, seed);
  return read_points(copies.store(), wet_, std::bind_front(&Perturbation::members_at, &noise));
}

void InitialFiles::write_perturbed(std::size_t count, std::uint64_t seed,
                                   const std::filesystem::path& folder) const {
  const OpenMembers copies(source(count));
  Perturbation noise(copies.store(), settings_, period, seed);
  copies.write(folder, "perturb", [&](EnsembleSink& sink) {
    write_whole(copies.store(), sink, copies.store().time,
                std::bind_front(&Perturbation::members_at, &noise));
  });
}

void InitialFiles::write_states(const arma::mat& states, double time,
                                const std::filesystem::path& folder) const {
  const OpenMembers layout(source(states.n_cols));
  layout.write(folder, "run", [&](EnsembleSink& sink) {
    write_whole(
        layout.store(), sink, time, [&](std::size_t, const Slab&, const arma::uvec& points) {
          arma::mat members(points.n_elem, states.n_cols, arma::fill::value(arma::datum::nan));
          for_each_wanted(points, wet_, [&](arma::uword to, arma::uword from) {
            members.row(to) = states.row(from);
          });
          return members;
        });
  });
}

}  // namespace dasim
