#pragma once

#include <memory>
#include <optional>

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "space/neighbours.hpp"

namespace dasim {

/// A method's localization: its taper, and the weights for the network that it saw last.
class Localizer {
 public:
  /// Each observation may stand for several consecutive rows, which all lie at its place.
  Localizer(const Settings& settings, const Problem& problem, std::size_t rows_per_observation = 1);

  /// For methods that weigh observations one by one.
  void require_uncorrelated_errors(const Settings& settings, const Problem& problem) const;

  [[nodiscard]] bool active() const { return taper_.has_value(); }
  /// Switches to the network. True if it is a different one, whose weights must be computed anew.
  bool turn_to(const std::shared_ptr<const Network>& network);

  // The functions below need an active localizer.
  [[nodiscard]] const Taper& taper() const { return taper_.value(); }  // NOLINT(*-optional-access)
  [[nodiscard]] TaperSpace state_space(const arma::uvec& variables) const {
    return {*geometry_, taper(), geometry_->coordinates.cols(variables)};
  }
  [[nodiscard]] TaperSpace site_space() const {
    return {*geometry_, taper(), arma::repelem(network_->positions, 1, rows_per_observation_)};
  }
  /// One row per block of state variables, or of so many of the first ones.
  [[nodiscard]] BlockWeights state_weights(std::optional<std::size_t> count = {}) const {
    const arma::mat& places = geometry_->coordinates;
    return taper_weights({*geometry_, taper(), places.head_cols(count.value_or(places.n_cols))},
                         site_space(), taper());
  }
  /// One row per block of observations.
  [[nodiscard]] BlockWeights observation_weights() const {
    return taper_weights(site_space(), site_space(), taper());
  }

 private:
  std::optional<Taper> taper_;
  const Geometry* geometry_;
  std::size_t rows_per_observation_;
  std::shared_ptr<const Network> network_;
};

}  // namespace dasim
