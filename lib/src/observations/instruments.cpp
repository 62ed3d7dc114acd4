#include "observations/instruments.hpp"

namespace dasim {

NetworkTraits Instruments::traits() const {
  return {.linear = response == Response::identity,
          .correlated = !error.is_diagonal(),
          .located = !positions.is_empty()};
}

std::shared_ptr<const Network> Instruments::network(const arma::uvec& reporting) const {
  auto network = std::make_shared<Network>();
  if (matrix.is_empty()) {
    std::vector<Site> chosen;
    chosen.reserve(reporting.n_elem);
    for (const arma::uword k : reporting) chosen.push_back(sites[k]);
    network->observe = deriving_model != nullptr
                           ? derived_site_operator(*deriving_model, std::move(chosen), response)
                           : site_operator(std::move(chosen), response);
  } else {
    network->observe = matrix_operator(matrix.rows(reporting), response);
  }
  network->error = error.subset(reporting);
  if (!positions.is_empty()) network->positions = positions.cols(reporting);
  return network;
}

std::shared_ptr<const Network> Instruments::whole_network() const {
  return network(arma::regspace<arma::uvec>(0, size() - 1));
}

}  // namespace dasim
