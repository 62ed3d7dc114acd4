#include <fmt/format.h>

#include "core/registry.hpp"
#include "experiment/feed.hpp"
#include "experiment/start.hpp"
#include "models/registry.hpp"
#include "space/neighbours.hpp"
#include "tables.hpp"
#include "timing.hpp"

namespace dasim {
namespace {

struct Work {
  std::string name;
  double operations;  // Additions and multiplications.
  double microseconds;
};

Work matrix_product() {
  const arma::mat a(600, 600, arma::fill::ones);
  arma::mat product;
  return {"product of two 600 x 600 matrices", 2 * std::pow(600, 3),
          microseconds_of([&] { product = a * a; })};
}

Work model_step(const std::string& name, const std::string& precision, double operations) {
  constexpr std::size_t steps = 20;
  constexpr std::size_t members = 16;
  const ModelEntry& entry = find_named(models(), name, "model");
  Table keys;
  keys.set("precision", Value{precision});
  const auto model = entry.make(Settings(keys, entry.options));
  Random random = RandomSource{}.stream(Purpose::spin_up);
  arma::mat states = arma::repmat(model->typical_state(random), 1, members);
  return {fmt::format("{} step, {}", name, precision), operations,
          microseconds_of([&] { model->advance(states, 0, steps); }) / (steps * members)};
}

double pairs_in_reach(const Case& one, const arma::mat& points, const arma::mat& sites) {
  const Geometry& geometry = *one.scenario->forecast.model->geometry();
  const Taper taper = read_taper(one.settings).value_or(Taper{});
  const BlockWeights table =
      taper_weights({geometry, taper, points}, {geometry, taper, sites}, taper);
  double pairs = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    pairs += static_cast<double>(arma::accu(DenseLinks(table, row).weights != 0));
  }
  return pairs;
}

// A covariance and an update take 4 N operations for each pair in reach. The quadratic filter has
// two rows per observation, and solves for N + 1 sides.
Work analysis(const std::string& label) {
  const Case one = bench_case("boussinesq", label);
  const Scenario& scenario = *one.scenario;
  const Start start = start_of(scenario, {});
  const auto feed = make_feed(scenario, start.truth, {});
  const Arrival& arrival = feed->next();
  Dynamics dynamics(*scenario.forecast.model, scenario.forecast.noise);
  const auto method = one.method->make(one.settings, scenario.problem(dynamics));
  method->start(start.prior);

  const arma::mat& sites = arrival.observations.network->positions;
  const double with_state =
      pairs_in_reach(one, scenario.forecast.model->geometry()->coordinates, sites);
  const double among_sites = pairs_in_reach(one, sites, sites);
  const auto n = static_cast<double>(one.settings.count("members"));
  const auto rows = static_cast<double>(2 * sites.n_cols);
  const double operations =
      label == "eakf" ? 4 * n * (with_state + among_sites / 2)
                      : (8 * n * (with_state + among_sites)) + (rows * rows * (rows / 3 + 2 * n));
  return {label + " analysis on boussinesq", operations,
          microseconds_of([&] { method->analyze(arrival.cycle, arrival.observations); })};
}

}  // namespace

// Each of KdV's four stages has a real and a complex transform, at 2.5 and 5 n log2 n, and about 17
// n besides. A Boussinesq stage takes 92 operations per node for the stencils and 75 for the stream
// function.
TextTable shares_of_peak() {
  constexpr double kdv = 4 * 512 * ((7.5 * 9) + 17);
  constexpr double boussinesq = 4 * 128 * 31 * (92 + 75);
  const std::vector<Work> works = {matrix_product(),
                                   model_step("kdv", "double", kdv),
                                   model_step("kdv", "single", kdv),
                                   model_step("boussinesq", "double", boussinesq),
                                   model_step("boussinesq", "single", boussinesq),
                                   analysis("eakf"),
                                   analysis("qef")};
  const auto rate = [](const Work& work) { return work.operations / work.microseconds / 1000; };
  TextTable table = {{"work", "microseconds", "GFLOP/s", "share"}};
  for (const Work& work : works) {
    table.push_back({work.name, fmt::format("{:.1f}", work.microseconds),
                     fmt::format("{:.1f}", rate(work)),
                     fmt::format("{:.0f}%", 100 * rate(work) / rate(works[0]))});
  }
  return table;
}

}  // namespace dasim
