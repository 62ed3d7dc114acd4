#include "offline/perturbation.hpp"

#include <fmt/format.h>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "io/netcdf/file.hpp"
#include "numerics/angles.hpp"
#include "recipe/own_data.hpp"
#include "recipe/sections.hpp"
#include "space/neighbours.hpp"

namespace dasim {

namespace {

// With so many, a correlation is off by about 0.03.
constexpr std::size_t wave_count = 512;

void read_by_field(const Settings& settings, const std::string& key, const EnsembleStore& store,
                   std::vector<double>& numbers) {
  for (const auto& [name, value] : settings.mapping(key).entries) {
    const double number = as_number(value).value_or(-1);
    if (!std::isfinite(number) || number < 0) {
      settings.refuse(fmt::format("{}.{}", key, name), "must be a number from 0 up");
    }
    numbers[static_cast<std::size_t>(&find_named(store.grids, name, "variable", value.origin) -
                                     store.grids.data())] = number;
  }
}

}  // namespace

Options perturb_options() {
  Options spread = spread_options("the perturbations", at_least(0));
  spread.pop_back();
  return spread + perturbation_options() + Options{observation_type_options().front()};
}

// Equal members look like constants, so a field that the keys name may have been passed over.
std::unique_ptr<EnsembleFile> open_to_perturb(EnsembleSource& source, const Settings& settings,
                                              std::size_t members) {
  source.copies = 1;
  if (const std::size_t count = EnsembleFile::open(source)->store().members; count > 1) {
    throw InputError(
        Origin{source.files[0].string()},
        fmt::format("has {} members already; only a single state is perturbed", count));
  }
  source.copies = members;
  std::unique_ptr<EnsembleFile> file = EnsembleFile::open(source);
  if (!source.variables.empty() || !NetcdfFile::recognizes(source.files[0])) return file;
  source.variables = names_of(file->store().grids);
  for (const auto& [name, value] : settings.mapping("std_of").entries) {
    if (std::ranges::count(source.variables, name) == 0) source.variables.push_back(name);
  }
  file.reset();
  return EnsembleFile::open(source);
}

Perturbation::Perturbation(const EnsembleStore& store, const Settings& settings,
                           std::optional<double> period, std::uint64_t seed)
    : store_(&store),
      random_{seed},
      period_(period.value_or(0)),
      vertical_length_(settings.has("vertical_length") ? settings.real("vertical_length")
                                                       : HUGE_VAL),
      deviations_(store.grids.size(), settings.has("std") ? settings.real("std") : 0),
      lengths_(store.grids.size(), settings.has("length") ? settings.real("length") : 0) {
  if (settings.has("variance")) {
    std::ranges::fill(deviations_, std::sqrt(settings.real("variance")));
  }
  read_by_field(settings, "std_of", store, deviations_);
  read_by_field(settings, "length_of", store, lengths_);
  if (std::ranges::max(deviations_) == 0) {
    settings.refuse("std",
                    fmt::format("is missing; a single state needs it, or 'std_of' for some of {}",
                                join(names_of(store.grids))));
  }
  if (settings.has("vertical_length") && std::ranges::max(lengths_) == 0) {
    settings.refuse("vertical_length", "applies only together with 'length' or 'length_of'");
  }
}

// A sum of waves with normal wave numbers has a Gaussian correlation (Rahimi and Recht 2007).
void Perturbation::draw_waves(std::size_t field, std::size_t dimensions) {
  waves_of_ = field;
  Random shared = random_.stream(Purpose::initial_ensemble, field + 1, store_->members);
  wave_numbers_ = shared.normal(dimensions, wave_count) / lengths_[field];
  const arma::vec upwards = shared.normal(wave_count) / vertical_length_;
  const std::size_t levels = Columns(store_->grids[field]).levels;
  amplitudes_.set_size(2 * wave_count, levels * store_->members);
  for (std::size_t j = 0; j < store_->members; ++j) {
    const arma::mat own =
        random_.stream(Purpose::initial_ensemble, field + 1, j).normal(wave_count, 2) /
        std::sqrt(wave_count);
    for (std::size_t level = 0; level < levels; ++level) {
      const arma::vec cosine = arma::cos(static_cast<double>(level) * upwards);
      const arma::vec sine = arma::sin(static_cast<double>(level) * upwards);
      amplitudes_.col((j * levels) + level) = arma::join_cols(
          own.col(0) % cosine + own.col(1) % sine, own.col(1) % cosine - own.col(0) % sine);
    }
  }
}

// Distances are chords, on the globe and on a ring.
arma::mat Perturbation::smooth_noise(std::size_t field, const Slab& slab) {
  const Grid& grid = store_->grids[field];
  const Columns columns(grid);
  arma::mat places(2, slab.columns);
  for (std::size_t k = 0; k < places.n_elem; ++k) {
    places[k] = grid.coordinate(k % 2, columns.point(slab.first_column + (k / 2), 0));
  }
  places.replace(arma::datum::nan, 0);
  const std::optional<Grid::Axis>& x = grid.axes[0];
  if (x && !x->given && period_ > 0) {
    places.row(0) *= period_ / static_cast<double>(x->values.n_elem);
  }
  const Geometry geometry{
      {}, {x && period_ == 0 ? x->period : period_, 0}, true, grid.on_sphere ? earth_radius : 0};
  const arma::mat embedded = TaperSpace(geometry, {}, places).coordinates;
  if (waves_of_ != field) draw_waves(field, embedded.n_rows);
  const arma::mat phases = embedded.t() * wave_numbers_;
  return arma::reshape(arma::join_rows(arma::cos(phases), arma::sin(phases)) * amplitudes_,
                       slab.size(), store_->members);
}

arma::mat Perturbation::members_at(std::size_t field, const Slab& slab, const arma::uvec& points) {
  if (deviations_[field] == 0) return store_->read(field, slab);
  const arma::mat noise = lengths_[field] > 0
                              ? smooth_noise(field, slab)
                              : random_.stream(Purpose::initial_ensemble, 0, points[0])
                                    .normal(slab.size(), store_->members);
  return store_->read(field, slab) + deviations_[field] * (noise.each_col() - arma::mean(noise, 1));
}

}  // namespace dasim
