#pragma once

#include "dasim/options.hpp"
#include "dasim/random.hpp"
#include "offline/store/ensemble_file.hpp"
#include "space/layout.hpp"

namespace dasim {

/// The keys of `perturb`.
Options perturb_options();

/// Opens one state as so many equal members. Throws InputError.
std::unique_ptr<EnsembleFile> open_to_perturb(EnsembleSource& source, const Settings& settings,
                                              std::size_t members);

/// Random fields, to be added to equal members. Their mean over the members is 0.
class Perturbation {
 public:
  /// The store must outlive this object. Throws InputError.
  Perturbation(const EnsembleStore& store, const Settings& settings, std::optional<double> period,
               std::uint64_t seed);

  /// The perturbed members. The fields should come one after the other.
  [[nodiscard]] arma::mat members_at(std::size_t field, const Slab& slab, const arma::uvec& points);

 private:
  void draw_waves(std::size_t field, std::size_t dimensions);
  [[nodiscard]] arma::mat smooth_noise(std::size_t field, const Slab& slab);

  const EnsembleStore* store_;
  RandomSource random_;
  double period_;
  double vertical_length_;
  std::vector<double> deviations_;
  std::vector<double> lengths_;  // 0 for no correlation.
  // Of the latest field.
  std::optional<std::size_t> waves_of_;
  arma::mat wave_numbers_;
  arma::mat amplitudes_;
};

}  // namespace dasim
