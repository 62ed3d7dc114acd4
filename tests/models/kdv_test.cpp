#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

arma::vec solitary_wave(const Model& model, double amplitude, double centre) {
  const arma::vec x = model.geometry()->coordinates.t();
  return amplitude / arma::square(arma::cosh(std::sqrt(amplitude / 12) * (x - centre)));
}

TEST_CASE("Without the jet, a KdV soliton moves rigidly at a third of its amplitude") {
  const auto model =
      make_model("kdv", {"jet_curvature=0", "damping=0", GENERATE("size=512", "size=601")});
  arma::vec wave = solitary_wave(*model, 3, 0);
  model->advance(wave, 0, 400);
  CHECK(distance(wave, solitary_wave(*model, 3, -10)) < 3.4e-6);
}

TEST_CASE("The KdV model agrees with a separate prototype at t = 10") {
  const auto model = make_model("kdv", {"start_scatter=0", "spin_up=10"});
  Random random = RandomSource{}.stream(Purpose::spin_up);
  const arma::vec wave = model->typical_state(random);
  CHECK_THAT(wave.max(), WithinAbs(2.70158, 1e-5));
  CHECK(model->geometry()->coordinates(wave.index_max()) == 36.71875);
  CHECK_THAT(arma::accu(wave) * 200 / 512, WithinAbs(14.071281, 1e-6));
  CHECK_THAT(arma::dot(wave, wave) * 200 / 512, WithinAbs(22.573395, 1e-6));
}

TEST_CASE("A spectral model gives the same bits with every set of vector instructions") {
  const auto model = make_model(GENERATE("kdv", "kuramoto-sivashinsky"),
                                {GENERATE("size=8", "size=45", "size=128"), "dt=0.01"});
  arma::mat first;
  for_each_instruction_set([&] {
    arma::mat states = normal(model->size(), 2, 1);
    model->advance(states, 0, 10);
    if (first.is_empty()) first = states;
    CHECK(distance(states, first) == 0);
  });
}

}  // namespace
}  // namespace dasim::test
