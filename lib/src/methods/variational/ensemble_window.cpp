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

const std::shared_ptr<const Network>& EnsembleWindowMethod::joint_network(const Window& window) {
  std::vector<std::shared_ptr<const Network>> networks;
  for (const Leg& leg : window.legs) {
    if (!leg.observations.values.is_empty()) networks.push_back(leg.observations.network);
  }
  if (networks == networks_) return joint_;
  Network all;
  std::size_t count = 0;
  for (const auto& network : networks) {
    all.positions = arma::join_rows(all.positions, network->positions);
    count += network->error.size();
  }
  all.error = Covariance::diagonal(arma::ones(count));
  networks_ = std::move(networks);
  return joint_ = std::make_shared<Network>(std::move(all));
}

void EnsembleWindowMethod::update_members(arma::mat& members, const Predictions& predicted,
                                          const Window& window, SquareRootAnalysis& analysis,
                                          bool inflates) {
  const std::shared_ptr<const Network>& sites = joint_network(window);
  const arma::mat turn = rotation(window);
  Sample state(std::move(members));
  analysis.apply(state, predicted.deviations, state.degrees_of_freedom(), predicted.innovations,
                 sites->error, sites);
  if (inflates) state.deviations *= inflation_;
  if (rotate_) state.deviations *= turn;
  members = std::move(state).to_members();
}

arma::mat EnsembleWindowMethod::rotation(const Window& window) const {
  if (!rotate_) return {};
  Random stream = problem().random.stream(Purpose::rotation, window.legs.back().cycle.number);
  return random_mean_preserving_rotation(window.start.n_cols, stream);
}

}  // namespace dasim
