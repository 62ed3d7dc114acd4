#include "core/registry.hpp"
#include "methods/registry.hpp"
#include "methods/variational/verification.hpp"
#include "models/lorenz63/lorenz63.hpp"
#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "observations/observation_plan.hpp"
#include "recipe/sections.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

std::shared_ptr<const Network> network_for(const Model& model, const Words& keys) {
  const Options options = observation_options();
  return ObservationPlan(settings_from(options, keys + Words{"variance=0.3"}), model, 0)
      .instruments.whole_network();
}

Words builtin_operators() {
  Words names = response_option(true).choices;
  std::erase(names, "model");
  return names;
}

// The names of the checks that fail or do not apply.
Words faults_of(const Model& model, const Words& network_keys) {
  Random random = RandomSource{}.stream(Purpose::spin_up);
  const arma::vec state =
      model.typical_state(random) + 0.1 * variable_scales(model) % normal(model.size(), 1, 1);
  Words faults;
  for (const ModelCheck& check :
       verify_model(model, network_for(model, network_keys), state, 0, 5)) {
    UNSCOPED_INFO(check.name << ": " << check.value);
    if (!check.passed()) faults.push_back(check.name);
  }
  return faults;
}

TEST_CASE("Every model has exact derivatives, under every operator") {
  const std::string name = GENERATE(from_range(builtin_models()));
  const std::string response = GENERATE(from_range(builtin_operators()));
  INFO(name << ", " << response);
  const auto model = make_starter_model(name);
  if (name == "held-suarez" || name == "qg") {
    CHECK(!model->has_tangent());
    return;
  }
  const Words keys = {
      "operator=" + response,
      fmt::format("indices=[0, {0}, {1}, {0}]", model->size() / 2 + (model->size() > 6 ? 3 : 0),
                  model->size() / 3)};
  CHECK(faults_of(*model, keys).empty());
}

TEST_CASE("So has every kind of network") {
  const std::string response = "operator=" + GENERATE(from_range(builtin_operators()));
  const auto ring = make_model("lorenz96", {"size=4"});
  CHECK(faults_of(*ring, {response, "positions=[0.25, 3.5, 1, 1]"}).empty());
  CHECK(faults_of(*ring, {response, "matrix=[[1, 2, 0, -1], [0, 3, 1, 1]]"}).empty());
  const auto channel = make_starter_model("boussinesq");
  CHECK(faults_of(*channel,
                  {response, R"(fields=["temperature", "wind"])", "x=[400, 1000]", "z=[125, 500]"})
            .empty());
  CHECK(faults_of(*channel, {R"(fields=["wind"])", "x=1000"}).empty());
}

TEST_CASE("The derivatives hold at awkward sizes, with all vector instructions") {
  const auto [name, keys] = GENERATE(table<std::string, Words>(
      {{"lorenz96", {"size=5"}},
       {"lorenz96", {"size=12"}},
       {"lorenz96", {"size=13"}},
       {"kdv", {"size=75", "spin_up=0"}},
       {"kuramoto-sivashinsky", {"size=33", "length=22", "spin_up=10"}},
       {"boussinesq", {"nx=7", "nz=6", "length=1400", "dt=1", "spin_up=0"}},
       {"boussinesq", {"nx=9", "nz=18", "length=1800", "dt=1", "spin_up=0"}},
       {"boussinesq", {"spin_up=0"}}}));
  INFO(name << " " << keys[0]);
  const auto model = make_model(name, keys);
  for_each_instruction_set([&] { CHECK(faults_of(*model, {"stride=2"}).empty()); });
}

// The slip is one part in ten thousand of one term.
template <bool InTangent>
struct SlippedTendency : Lorenz63Tendency {
  void tangent(const double* x, const double* d, double* f) const {
    Lorenz63Tendency::tangent(x, d, f);
    if (InTangent) f[2] += 1e-4 * x[0] * d[1];
  }
  void adjoint(const double* x, const double* d, double* f) const {
    Lorenz63Tendency::adjoint(x, d, f);
    f[1] += 1e-4 * x[0] * d[2];
  }
};

template <bool InTangent>
struct SlippedModel final : OdeModel<SlippedTendency<InTangent>> {
  SlippedModel() : OdeModel<SlippedTendency<InTangent>>({{10, 28, 8.0 / 3}}, 0.05) {}
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override { return {10, 12, 25}; }
};

TEST_CASE("The checks reject a wrong adjoint, and a wrong tangent with a matching one") {
  CHECK(faults_of(SlippedModel<false>(), {}) == Words{"model adjoint", "cost gradient"});
  CHECK(faults_of(SlippedModel<true>(), {}) == Words{"model tangent", "cost gradient"});
}

struct Decay {
  static constexpr std::size_t size() { return 1; }
  static void evaluate(const double* x, double* f) { f[0] = -x[0]; }
};

struct DecayModel final : OdeModel<Decay> {
  DecayModel() : OdeModel({}, 0.01) {}
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override { return {1}; }
};

TEST_CASE("An ODE model needs only its tendency, and methods that need more refuse it") {
  const DecayModel model;
  arma::mat state = {1.0};
  model.advance(state, 0, 100);
  CHECK_THAT(state(0), WithinRel(std::exp(-1.0), 1e-9));

  const Covariance no_noise;
  Dynamics dynamics(model, no_noise);
  const auto make = [&](const std::string& name) {
    const MethodEntry& method = method_named(name);
    return make_method(method, settings_from(method.options, {}), {&dynamics});
  };
  CHECK(make("etkf") != nullptr);
  CHECK(make("ienks") != nullptr);
  CHECK_THROWS_WITH(make("kf"), mentions("linear model"));
  CHECK_THROWS_WITH(make("ekf"), mentions("tangent"));
  CHECK_THROWS_WITH(make("4dvar"), mentions("adjoint"));
}

TEST_CASE("The wind speed and its slopes are the lecture's") {
  const auto ring = make_model("lorenz96", {"size=4"});
  const auto network = network_for(*ring, {"operator=speed"});
  const arma::vec winds = {3, -4, 0, 0};
  CHECK(distance(network->observe->apply(winds), arma::vec{5, 0}) == 0);
  CHECK(distance(network->observe->tangent(winds, arma::eye(4, 4)),
                 arma::mat{{0.6, -0.8, 0, 0}, {0, 0, 0, 0}}) < 1e-15);
}

TEST_CASE("verify-model prints a verdict for each check") {
  const Scratch folder;
  succeed(folder, {"new", "r.toml", "--method", "kf"});
  const std::string table =
      succeed(folder, {"verify-model", "r.toml", "--set", "observations.every=4"}).out;
  CHECK_THAT(table, mentions("Over 4 steps") && mentions("model adjoint") && !mentions("FAILED"));
  // Over so long a time, chaos leaves no step small enough.
  CHECK(dasim(folder, {"verify-model", "r.toml", "--set", "observations.every=2000"}).status == 1);
}

}  // namespace
}  // namespace dasim::test
