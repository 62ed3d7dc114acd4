#include "models/lorenz63/lorenz63.hpp"
#include "models/lorenz96/kernels.hpp"
#include "models/lorenz96/lorenz96.hpp"
#include "models/ode_model.hpp"
#include "support/catch.hpp"
#include "support/dapper.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// Calls visit with the model's tendency in plain form.
template <typename Visitor>
void with_tendency(const Model& model, const Visitor& visit) {
  if (model.size() == 3) {
    visit(dynamic_cast<const OdeModel<Lorenz63Tendency>&>(model).tendency());
  } else {
    const auto& tuned = dynamic_cast<const OdeModel<TunedLorenz96Tendency>&>(model).tendency();
    visit(Lorenz96Tendency{tuned.variables, tuned.forcing});
  }
}

TEST_CASE("The Lorenz models match DAPPER's tendencies, steps, tangents and adjoints") {
  const DapperCase peer(GENERATE(from_range(DapperCase::with_file("tendency.csv"))));
  const auto model = make_model(peer.subject(), peer.assignments());
  const arma::mat starts = peer.columns("state.csv");
  for (arma::uword j = 0; j < starts.n_cols; ++j) {
    const auto agrees = [&](const arma::mat& result, const std::string& name) {
      return distance(result, peer.columns(name + ".csv").col(j)) <= peer.tolerance();
    };
    const arma::vec direction = peer.columns("direction.csv").col(j);
    with_tendency(*model, [&](const auto& f) {
      arma::vec result(model->size());
      f.evaluate(starts.colptr(j), result.memptr());
      CHECK(agrees(result, "tendency"));
      f.tangent(starts.colptr(j), direction.memptr(), result.memptr());
      CHECK(agrees(result, "tendency_tangent"));
    });
    for (const std::size_t steps : {1U, 20U}) {
      arma::vec state = starts.col(j);
      model->advance(state, 0, steps);
      CHECK(agrees(state, fmt::format("after_{}", steps)));
      state = starts.col(j);
      arma::mat record(model->record_size(), steps);
      model->advance_recording(state, record, 0);
      state = direction;
      model->advance_tangent(record, state, 0);
      CHECK(agrees(state, fmt::format("tangent_{}", steps)));
      state = direction;
      model->advance_adjoint(record, state, 0);
      CHECK(agrees(state, fmt::format("adjoint_{}", steps)));
    }
  }
}

TEST_CASE("The tuned Lorenz-96 tendency and its derivatives give the plain form's very bits") {
  const std::size_t size = GENERATE(4U, 5U, 11U, 12U, 13U, 40U, 67U);
  const arma::vec x = 3 * normal(size, 1, 1);
  const arma::vec d = normal(size, 1, 2);
  const auto all_three = [&](const auto& f) {
    arma::mat results(size, 3);
    f.evaluate(x.memptr(), results.colptr(0));
    f.tangent(x.memptr(), d.memptr(), results.colptr(1));
    f.adjoint(x.memptr(), d.memptr(), results.colptr(2));
    return results;
  };
  for_each_instruction_set([&] {
    CHECK(distance(all_three(TunedLorenz96Tendency{size, 8}),
                   all_three(Lorenz96Tendency{size, 8})) == 0);
  });
}

TEST_CASE("The Lorenz kernels give the plain step's very bits with all instructions") {
  const std::size_t size = GENERATE(3U, 4U, 5U, 7U, 9U, 40U, 511U, 512U, 513U, 1100U);
  const auto model =
      size == 3 ? make_model("lorenz63") : make_model("lorenz96", {fmt::format("size={}", size)});
  const double dt = model->dt();
  const arma::mat start = 3 * normal(size, 11, size);
  const auto plain_lorenz_tendency = [&](const arma::mat& states) {
    arma::mat slopes(arma::size(states));
    with_tendency(*model, [&](const auto& f) {
      for (arma::uword j = 0; j < states.n_cols; ++j) {
        f.evaluate(states.colptr(j), slopes.colptr(j));
      }
    });
    return slopes;
  };
  arma::mat x = start;
  for (int step = 0; step < 30; ++step) {
    const arma::mat k1 = plain_lorenz_tendency(x);
    const arma::mat k2 = plain_lorenz_tendency(x + dt / 2 * k1);
    const arma::mat k3 = plain_lorenz_tendency(x + dt / 2 * k2);
    x += dt / 6 * (k1 + 2 * k2 + 2 * k3 + plain_lorenz_tendency(x + dt * k3));
  }
  for_each_instruction_set([&] {
    arma::mat tuned = start;
    model->advance(tuned, 0, 30);
    CHECK(distance(tuned, x) == 0);
  });
}

}  // namespace
}  // namespace dasim::test
