#include "methods/variational/ensemble_window.hpp"

#include "methods/ensemble/ensemble_filter.hpp"

namespace dasim {

EnsembleWindowMethod::EnsembleWindowMethod(const Settings& settings, const Problem& problem)
    : WindowMethod(settings, problem),
      initial_(settings, problem),
      inflation_(settings.real("inflation")),
      rotate_(settings.flag("rotate")) {}

Options EnsembleWindowMethod::options() {
  return InitialEnsemble::options(20) + WindowMethod::options(true) +
         Options{Inflation::options().front(), EnsembleFilter::rotation_option()};
}

EnsembleWindowMethod::Predictions::Predictions(const Window& window) {
  for (const Leg& leg : window.legs) {
    if (leg.observations.values.is_empty()) continue;
    const Network& network = *leg.observations.network;
    const Sample predicted(network.observe->apply(leg.end));
    deviations = arma::join_cols(deviations, network.error.whiten(predicted.deviations));
    innovations = arma::join_cols(innovations,
                                  network.error.whiten(leg.observations.values - predicted.mean));
  }
  if (!deviations.is_finite()) throw Divergence("a member overflowed within the window");
}

arma::mat EnsembleWindowMethod::rotation(const Window& window) const {
  if (!rotate_) return {};
  Random stream = problem().random.stream(Purpose::rotation, window.legs.back().cycle.number);
  return random_mean_preserving_rotation(window.start.n_cols, stream);
}

}  // namespace dasim
