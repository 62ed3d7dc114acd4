#include "methods/localizer.hpp"

namespace dasim {

Localizer::Localizer(const Settings& settings, const Problem& problem,
                     std::size_t rows_per_observation)
    : taper_(read_taper(settings)),
      geometry_(problem.dynamics->model().geometry()),
      rows_per_observation_(rows_per_observation) {
  if (!active()) return;
  if (geometry_ == nullptr) {
    settings.refuse("localization", "needs distances, and this model has no geometry; remove it");
  }
  if (settings.has("vertical_localization") &&
      geometry_->periods.n_elem < (geometry_->sphere_radius > 0 ? 3U : 2U)) {
    settings.refuse("vertical_localization", "needs a model with a vertical axis; remove it");
  }
  if (!problem.networks.located) {
    settings.refuse("localization", "needs observations that have an index or a position");
  }
}

void Localizer::require_uncorrelated_errors(const Settings& settings,
                                            const Problem& problem) const {
  if (active() && problem.networks.correlated) {
    settings.refuse("localization",
                    "needs uncorrelated observation errors in this method; ensrf takes a full R");
  }
}

bool Localizer::turn_to(const std::shared_ptr<const Network>& network) {
  if (network == network_) return false;
  network_ = network;
  return true;
}

}  // namespace dasim
