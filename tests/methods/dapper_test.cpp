#include "support/dapper.hpp"
#include "methods/ensemble/enkf.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

Observations observations_of(const DapperCase& peer, std::size_t size) {
  const Covariance error = peer.has("r.csv") ? Covariance::full(peer.columns("r.csv"))
                                             : Covariance::diagonal(peer.columns("r_diag.csv"));
  if (peer.has("h.csv")) {
    return observe_matrix(load(peer.path("h.csv")), peer.columns("y.csv"), error);
  }
  return observe_ring(size, peer.columns("obs_index.csv"), peer.columns("y.csv"), error);
}

arma::mat analysis_of(const DapperCase& peer) {
  const arma::mat prior = peer.columns("prior.csv");
  const Observations observations = observations_of(peer, prior.n_rows);
  if (!peer.has("obs_perturbations.csv")) {
    return analyze(method_named(peer.subject()), peer.assignments(), prior, observations);
  }
  Sample state(prior);
  perturbed_observation_update(state, Sample(observations.network->observe->apply(prior)),
                               observations, peer.columns("obs_perturbations.csv"));
  return std::move(state).to_members();
}

TEST_CASE("The analyses match DAPPER's") {
  const Words names = DapperCase::with_file("posterior.csv");
  CHECK(names.size() == 17);
  for (const std::string& name : names) {
    INFO(name);
    const DapperCase peer(name);
    for_each_instruction_set([&] {
      CHECK(distance(analysis_of(peer), peer.columns("posterior.csv")) <= peer.tolerance());
    });
  }
}

}  // namespace
}  // namespace dasim::test
