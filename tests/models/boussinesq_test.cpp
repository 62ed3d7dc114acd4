#include <functional>

#include "numerics/spans.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"
#include "support/plain_channel.hpp"

namespace dasim::test {
namespace {

constexpr double k8 = 2 * std::numbers::pi / 1600;
constexpr double gravest = std::numbers::pi / 1000;

arma::vec with_vorticity(const Model& model, const std::function<double(double, double)>& zeta) {
  arma::vec state(model.size(), arma::fill::zeros);
  for (std::size_t i = 0; i < model.size() / 2; ++i) {
    state(i) = zeta(model.geometry()->coordinates(0, i), model.geometry()->coordinates(1, i));
  }
  return state;
}

arma::mat field_of(const arma::vec& state, std::size_t number) {
  return arma::reshape(state.subvec(4224 * number, arma::size(4224, 1)), 33, 128);
}

arma::mat stream_of(const arma::vec& state) {
  return plain_stream_function({.nx = 128, .nz = 33, .dx = 100, .dz = 31.25}, field_of(state, 0));
}

double rms(const arma::mat& field) {
  return std::sqrt(arma::accu(arma::square(field)) / static_cast<double>(field.n_elem));
}

TEST_CASE(
    "The channel kernel equals the plain form on any grid, with the same bits for all "
    "instructions") {
  const auto [nx, nz] =
      GENERATE(std::pair(4U, 5U), std::pair(13U, 10U), std::pair(16U, 33U), std::pair(9U, 38U));
  const auto numbers = [](const arma::vec& v) { return std::vector<double>(v.begin(), v.end()); };
  const ChannelKernel kernel({nx, nz, 1.5, 0.7, 0.3, 0.8, 0.02, numbers(normal(nz, 1, 1)),
                              numbers(normal(nz, 1, 2)), numbers(arma::abs(normal(nx, 1, 3)))});
  arma::mat start = normal(nz, 2UL * nx, 4);
  start.rows(arma::uvec{0, nz - 1}).zeros();
  start = arma::vectorise(start);
  const arma::vec plain =
      plain_channel_step(kernel.flow, plain_channel_step(kernel.flow, start, 0.05), 0.05);
  arma::mat first;
  for_each_instruction_set([&] {
    // An overflowing neighbour must not spoil it.
    arma::mat states = arma::join_rows(1e200 * start, start);
    kernel.advance(span_of(states), 0.05, 2);
    if (first.is_empty()) first = states.col(1);
    CHECK(distance(states.col(1), plain) < 1e-12);
    CHECK(distance(states.col(1), first) == 0);
  });
}

TEST_CASE("The Boussinesq model agrees with a separate prototype after 120 steps") {
  Random random = RandomSource{}.stream(Purpose::spin_up);
  const arma::vec state =
      make_model("boussinesq", {"start_scatter=0", "spin_up=1500"})->typical_state(random);
  CHECK_THAT(rms(field_of(state, 0)), WithinRel(9.7418718e-3, 1e-6));
  CHECK_THAT(rms(field_of(state, 1)), WithinRel(0.29909057, 1e-6));
  CHECK_THAT(field_of(state, 0)(16, 70), WithinRel(-1.9818732e-2, 1e-6));
  CHECK_THAT(field_of(state, 1)(16, 70), WithinRel(4.1405704e-2, 1e-6));
}

TEST_CASE("Billows grow at the rates that a separate prototype found") {
  const std::vector<std::pair<Words, double>> cases = {
      {{"buoyancy_frequency_squared=0", "hyperviscosity=0"}, 6.674e-3},
      {{"buoyancy_frequency_squared=0"}, 6.560e-3},
      {{"hyperviscosity=0"}, 5.046e-3},
      {{}, 4.922e-3}};
  for (const auto& one : cases) {
    const auto model = make_model("boussinesq", one.first + Words{"sponge_rate=0"});
    arma::vec state = with_vorticity(*model, [](double x, double z) {
      return 1e-9 * std::cos(k8 * x) * std::exp(-std::pow((z - 500) / 125, 2));
    });
    const auto amplitude_after = [&](std::size_t steps) {
      model->advance(state, 0, steps);
      return std::abs(arma::fft(arma::rowvec(stream_of(state).row(16))).eval()(8));
    };
    const double earlier = amplitude_after(96);
    CHECK_THAT(std::log(amplitude_after(32) / earlier) / 400, WithinAbs(one.second, 1e-6));
  }
}

TEST_CASE("A gravity wave has the grid's frequency, and its wind") {
  const auto model = make_model("boussinesq", {"wind=0", "sponge_rate=0", "hyperviscosity=0"});
  const arma::vec start = with_vorticity(
      *model, [](double x, double z) { return 1e-8 * std::cos(k8 * x) * std::sin(gravest * z); });
  arma::vec state = start;
  model->advance(state, 0, 16);
  CHECK_THAT(std::acos(state(16) / start(16)) / 200, WithinAbs(7.640568e-3, 2e-9));

  const double squares =
      std::pow(std::sin(50 * k8) / 50, 2) + std::pow(std::sin(15.625 * gravest) / 15.625, 2);
  const arma::vec wind = with_vorticity(*model, [&](double x, double z) {
    return -1e-8 / squares * std::cos(k8 * x) * std::cos(gravest * z) * std::sin(31.25 * gravest) /
           31.25;
  });
  CHECK(distance(model->derive(start), wind.head(4224)) < 1e-18);
  CHECK_THAT(make_model("boussinesq")->derive(0 * start)(16), WithinAbs(5, 1e-12));
}

TEST_CASE("Without damping, energy and enstrophy are conserved to the time step's error") {
  const auto change = [](const Words& keys,
                         const std::function<double(const arma::vec&)>& measure) {
    const auto model =
        make_model("boussinesq", keys + Words{"wind=0", "sponge_rate=0", "hyperviscosity=0"});
    arma::vec state = with_vorticity(*model, [](double x, double z) {
      return 0.01 * (std::cos(k8 * x) * std::sin(gravest * z) +
                     std::sin(5 * k8 * x / 8) * std::sin(2 * gravest * z));
    });
    const double before = measure(state);
    model->advance(state, 0, 120);
    return measure(state) / before - 1;
  };
  const auto energy = [](const arma::vec& state) {
    return arma::accu(arma::square(9.81 / 3 * field_of(state, 1)) -
                      stream_of(state) % field_of(state, 0));
  };
  const auto enstrophy = [](const arma::vec& state) {
    return std::pow(rms(field_of(state, 0)), 2);
  };
  CHECK_THAT(change({}, energy), WithinAbs(-9.5e-7, 1e-8));
  CHECK_THAT(change({"buoyancy_frequency_squared=0"}, enstrophy), WithinAbs(-5.5e-8, 1e-9));
}

TEST_CASE("The shear layer has the climate of a separate prototype, and is chaotic") {
  const auto model = make_model("boussinesq");
  Random random = RandomSource{}.stream(Purpose::spin_up);
  arma::mat pair = arma::repmat(model->typical_state(random), 1, 2);
  pair(2000, 1) += 1e-7;
  arma::mat samples(3, 88);
  for (arma::uword i = 0; i < samples.n_cols; ++i) {
    pair.col(1) = pair.col(0) + 1e-7 * arma::normalise(pair.col(1) - pair.col(0));
    model->advance(pair, 0, 120);
    samples.col(i) = arma::vec{std::log(arma::norm(pair.col(1) - pair.col(0)) / 1e-7) / 1500,
                               rms(field_of(pair.col(0), 0)), rms(field_of(pair.col(0), 1))};
  }
  const arma::vec means = arma::mean(samples.tail_cols(80), 1);
  CHECK_THAT(means(0), WithinAbs(6.6e-4, 1e-4));
  CHECK_THAT(means(1), WithinRel(0.0110, 0.03));
  CHECK_THAT(means(2), WithinRel(0.39, 0.03));
}

}  // namespace
}  // namespace dasim::test
