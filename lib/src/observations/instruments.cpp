#include "observations/instruments.hpp"

namespace dasim {

NetworkTraits Instruments::traits() const {
  return {.linear = response == Response::identity,
          .correlated = !error.is_diagonal(),
          .located = !positions.is_empty(),
          .differentiable = !own_operator || own_operator->has_derivatives(),
          .most_observations = size(),
          .interpolates =
              response == Response::identity && matrix.is_empty() && deriving_model == nullptr};
}

std::shared_ptr<const Network> Instruments::network(const arma::uvec& reporting) const {
  auto network = std::make_shared<Network>();
  const bool pairs = response == Response::speed;
  const arma::uvec used =
      pairs ? arma::uvec(arma::vectorise(arma::join_rows(2 * reporting, 2 * reporting + 1).t()))
            : reporting;
  const Response single = pairs || own_operator ? Response::identity : response;
  const bool all_report = reporting.n_elem == size() && reporting.is_sorted("strictascend");
  if (matrix.is_empty()) {
    std::vector<Stencil> chosen(all_report ? 0 : used.n_elem);
    for (std::size_t k = 0; k < chosen.size(); ++k) chosen[k] = sites[used[k]];
    network->observe = site_operator(all_report ? sites : chosen, single);
    if (deriving_model != nullptr) {
      network->observe = chained_operator(network->observe, derivation_operator(*deriving_model));
    }
  } else {
    network->observe = matrix_operator(matrix.rows(used), single);
  }
  if (pairs) network->observe = speed_operator(network->observe);
  if (own_operator) network->observe = chained_operator(network->observe, own_operator);
  if (observed_variables > 0) {
    network->observe = chained_operator(network->observe, leading_operator(observed_variables));
  }
  network->error = all_report ? error : error.subset(reporting);
  network->law = law;
  if (!positions.is_empty()) network->positions = positions.cols(reporting);
  return network;
}

std::shared_ptr<const Network> Instruments::whole_network() const {
  return network(arma::regspace<arma::uvec>(0, size() - 1));
}

}  // namespace dasim
