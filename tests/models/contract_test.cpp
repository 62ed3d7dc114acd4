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
  const auto model = make_starter_model(GENERATE(from_range(builtin_models())));
  Random random = RandomSource{}.stream(Purpose::spin_up);
  arma::mat states = 0.01 * normal(model->size(), 11, 1);
  states.each_col() += model->typical_state(random);
  const arma::mat together = advanced(*model, states, 5);
  CHECK(distance(together, states) > 1e-4);
  // Threads and ranks split the members of all but linear models, and must not change a bit.
  CHECK(distance(together.cols(7, 9), advanced(*model, states.cols(7, 9), 5)) <=
        (model->is_linear() ? 1e-12 : 0));
  CHECK(distance(together, advanced(*model, advanced(*model, states, 2), 3)) < 1e-12);
}

TEST_CASE("Every model's fields and geometry cover its state") {
  const auto model = make_starter_model(GENERATE(from_range(builtin_models())));
  std::size_t next = 0;
  for (const Field& field : model->fields()) {
    CHECK(field.first == next);
    next += field.size;
  }
  CHECK(next == model->size());
  if (model->geometry() != nullptr) CHECK(model->geometry()->coordinates.n_cols == model->size());
}

}  // namespace
}  // namespace dasim::test
