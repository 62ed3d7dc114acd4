#include "core/registry.hpp"
#include "models/registry.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

arma::mat advanced(const Model& model, arma::mat states, std::size_t steps) {
  model.advance(states, 0, steps);
  return states;
}

TEST_CASE("Every model advances its columns independently, and in any pieces") {
  const auto model = make_starter_model(GENERATE(from_range(names_of(models()))));
  Random random = RandomSource{}.stream(Purpose::spin_up);
  arma::mat states = 0.01 * normal(model->size(), 11, 1);
  states.each_col() += model->typical_state(random);
  const arma::mat together = advanced(*model, states, 5);
  CHECK(distance(together, states) > 1e-4);
  CHECK(distance(together.col(9), advanced(*model, states.col(9), 5)) < 1e-12);
  CHECK(distance(together, advanced(*model, advanced(*model, states, 2), 3)) < 1e-12);
}

TEST_CASE("Every model's fields and geometry cover its state") {
  const auto model = make_starter_model(GENERATE(from_range(names_of(models()))));
  std::size_t next = 0;
  for (const Field& field : model->fields()) {
    CHECK(field.first == next);
    next += field.size;
  }
  CHECK(next == model->size());
  if (model->geometry() != nullptr) CHECK(model->geometry()->coordinates.n_cols == model->size());
}

TEST_CASE("Every tangent is the derivative of its model's step") {
  const auto model = make_starter_model(GENERATE(from_range(names_of(models()))));
  if (!model->has_tangent()) return;
  Random random = RandomSource{}.stream(Purpose::spin_up);
  const arma::vec start = model->typical_state(random);
  const arma::vec direction = normal(model->size(), 1, 2);
  arma::vec state = start;
  arma::mat tangent = direction;
  model->step_with_tangent(state, tangent, 0);
  const double h = 1e-5;
  const arma::mat difference =
      (advanced(*model, start + h * direction, 1) - advanced(*model, start - h * direction, 1)) /
      (2 * h);
  CHECK(distance(state, advanced(*model, start, 1)) < 1e-13);
  CHECK(distance(tangent, difference) < 1e-8);
}

}  // namespace
}  // namespace dasim::test
