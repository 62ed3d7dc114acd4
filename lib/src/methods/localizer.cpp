#include "methods/localizer.hpp"

namespace dasim {

Localizer::Localizer(const Settings& settings, const Problem& problem,
                     std::size_t rows_per_observation)
    : taper_(read_taper(settings)),
      geometry_(problem.dynamics->model().geometry()),
      rows_per_observation_(rows_per_observation) {}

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
