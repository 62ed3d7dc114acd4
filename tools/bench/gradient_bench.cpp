#include <fmt/format.h>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "methods/variational/cost.hpp"
#include "models/registry.hpp"
#include "observations/instruments.hpp"
#include "tables.hpp"
#include "timing.hpp"

namespace dasim {
namespace {

struct GradientCase {
  std::string model;
  std::vector<Table::Entry> keys;
  std::size_t every;
  std::size_t stride;
};

constexpr std::size_t legs = 4;

std::vector<std::string> time_gradient(const GradientCase& bench) {
  const ModelEntry& entry = find_named(models(), bench.model, "model");
  const auto model = entry.make(Settings(table_of(bench.keys), entry.options));
  Random random = RandomSource{}.stream(Purpose::spin_up);
  Instruments instruments;
  for (arma::uword i = 0; i < model->size(); i += bench.stride) {
    instruments.sites.push_back({i});
  }
  instruments.error = Covariance::diagonal(arma::ones(instruments.size()));
  Window window{model->typical_state(random), {}};
  for (std::size_t leg = 1; leg <= legs; ++leg) {
    window.legs.push_back(
        {{leg, 0, bench.every}, {instruments.whole_network(), random.normal(instruments.size())}});
  }
  const Covariance no_noise;
  Dynamics dynamics(*model, no_noise);
  Background background(Settings({}, Background::options()), {&dynamics});
  background.start({});
  ModelTrajectory trajectory(window, background, {&dynamics, &dynamics, false, 5e8});
  WindowCost cost(window, trajectory);
  const arma::vec control(model->size(), arma::fill::zeros);
  arma::vec gradient;

  const double forward = microseconds_of([&] {
    arma::mat state = window.start;
    for (const Leg& leg : window.legs) dynamics.advance(state, leg.cycle);
  });
  const double both = microseconds_of([&] { cost.evaluate(control, gradient); });
  return {bench.model,
          std::to_string(model->size()),
          std::to_string(legs * bench.every),
          fmt::format("{:.1f}", forward),
          fmt::format("{:.1f}", both),
          fmt::format("{:.1f}", both / forward)};
}

}  // namespace

TextTable gradient_costs() {
  TextTable table = {{"model", "variables", "steps", "forward run", "cost and gradient", "ratio"}};
  for (const GradientCase& bench : std::vector<GradientCase>{{"lorenz63", {}, 25, 1},
                                                             {"lorenz96", {}, 4, 1},
                                                             {"lorenz96", {{"size", {1000}}}, 4, 1},
                                                             {"kuramoto-sivashinsky", {}, 4, 1},
                                                             {"kdv", {}, 10, 16},
                                                             {"boussinesq", {}, 12, 37}}) {
    table.push_back(time_gradient(bench));
  }
  return table;
}

}  // namespace dasim
