#include "models/ode_model.hpp"
#include "support/catch.hpp"
#include "support/dapper.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The Lorenz models match DAPPER's tendencies, steps and tangents") {
  const DapperCase peer(GENERATE(from_range(DapperCase::with_file("tendency.csv"))));
  const auto made = make_model(peer.subject(), peer.assignments());
  const auto& model = dynamic_cast<const OdeModel&>(*made);
  const arma::mat start = peer.columns("state.csv");
  CHECK(distance(model.tendency(start), peer.columns("tendency.csv")) <= peer.tolerance());
  for (const std::size_t steps : {1U, 20U}) {
    arma::mat states = start;
    model.advance(states, 0, steps);
    CHECK(distance(states, peer.columns(fmt::format("after_{}.csv", steps))) <= peer.tolerance());
    for (arma::uword j = 0; j < start.n_cols; ++j) {
      arma::vec state = start.col(j);
      arma::mat direction = peer.columns("direction.csv").col(j);
      CHECK(distance(model.tendency_tangent(state, direction),
                     peer.columns("tendency_tangent.csv").col(j)) <= peer.tolerance());
      for (std::size_t step = 0; step < steps; ++step) model.step_with_tangent(state, direction, 0);
      CHECK(distance(direction, peer.columns(fmt::format("tangent_{}.csv", steps)).col(j)) <=
            peer.tolerance());
    }
  }
}

TEST_CASE("The Lorenz kernels give the plain step's very bits with all instructions") {
  const std::size_t size = GENERATE(3U, 4U, 5U, 7U, 9U, 40U, 511U, 512U, 513U, 1100U);
  const auto made =
      size == 3 ? make_model("lorenz63") : make_model("lorenz96", {fmt::format("size={}", size)});
  const auto& model = dynamic_cast<const OdeModel&>(*made);
  const arma::mat start = 3 * normal(size, 11, size);
  arma::mat plain = start;
  model.OdeModel::advance(plain, 0, 30);
  for_each_instruction_set([&] {
    arma::mat tuned = start;
    model.advance(tuned, 0, 30);
    CHECK(distance(tuned, plain) == 0);
  });
}

}  // namespace
}  // namespace dasim::test
