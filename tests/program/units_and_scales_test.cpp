#include <fmt/format.h>

#include <fmt/ranges.h>
#include <cmath>

#include "core/options/validation.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// A damped rotation that drives a third variable, with two of the three observed. Variable i is
// counted in units that make its numbers units(i) times as large.
std::string linear_recipe(const arma::vec& units, double prior_width, bool correlated) {
  const auto text = [](const arma::mat& matrix) {
    Words rows;
    for (arma::uword i = 0; i < matrix.n_rows; ++i) {
      rows.push_back(fmt::format("[{}]", fmt::join(arma::rowvec(matrix.row(i)), ", ")));
    }
    return fmt::format("[{}]", fmt::join(rows, ", "));
  };
  const arma::mat step = {{0.9, 0.3, 0}, {-0.3, 0.9, 0}, {0.2, 0, 0.8}};
  const double r = correlated ? 0.5 : 0;
  const arma::mat squares =
      arma::mat{{1, r, r / 2}, {r, 1, r}, {r / 2, r, 1}} % (units * units.t());
  return fmt::format(R"(
    model = {{name = "linear", matrix = {}, noise_covariance = {}}}
    initial = {{mean = 0, covariance = {}}}
    observations = {{file = "y.csv", columns = ["a", "c"], indices = [0, 2], covariance = {}}}
    output = {{states = "csv", figures = []}}
  )",
                     text(step % (units * (1 / units).t())), text(0.1 * squares),
                     text(prior_width * squares),
                     text(squares(arma::uvec{0, 2}, arma::uvec{0, 2})));
}

// Six times of three variables, with the means and variances of these stages, in the plain units.
arma::mat estimates(const std::string& method, const arma::vec& units, double prior_width,
                    bool correlated, const Words& flags = {}) {
  const Scratch folder;
  std::string observed = "time,a,c\n";
  for (int time = 1; time <= 6; ++time) {
    observed +=
        fmt::format("{},{},{}\n", time, std::sin(time) * units(0), std::cos(time) * units(2));
  }
  folder.write("y.csv", observed);
  const Row summary =
      run_recipe(folder,
                 linear_recipe(units, prior_width, correlated) + "method = [{" + method + "}]",
                 flags)
          .at(0);
  REQUIRE(summary.at("status") == "ok");
  const std::vector<Row> states = rows_of(folder / "out/states.csv");
  arma::mat values(states.size(), 4);
  for (std::size_t i = 0; i < states.size(); ++i) {
    for (const arma::uword k : {0U, 2U}) {
      const std::string stage = k == 0 ? "analysis" : "smoothed";
      const auto cell = [&](const char* moment) {
        return states[i].at(stage + moment).empty() ? 0 : number(states[i], stage + moment);
      };
      values(i, k) = cell("_mean") / units(i % 3);
      values(i, k + 1) = cell("_variance") / std::pow(units(i % 3), 2);
    }
  }
  return values;
}

// Left out: reduced ranks and the identity as B, which weigh variables by their fields' scales, and
// the scatter of particles, which agrees only in distribution.
std::string unit_free_settings(const MethodEntry& method) {
  std::string keys = "name = '" + method.name + "'";
  const auto add = [&](const char* key, const char* value) {
    if (find_option(method.options, key) != nullptr) keys += fmt::format(", {} = {}", key, value);
  };
  add("smoother", "true");
  add("background", "'prior'");
  add("regularization", "0");
  add("window", "2");
  return keys;
}

const arma::vec& mixed_units() {
  static const arma::vec units = {1e5, 1, 1e-9};
  return units;
}

TEST_CASE("Every method gives the same answer after a change of each variable's unit") {
  const MethodEntry& method = method_named(GENERATE(from_range(general_methods())));
  INFO(method.name);
  const std::string keys = unit_free_settings(method);
  CHECK(distance(estimates(keys, mixed_units(), 4, false),
                 estimates(keys, arma::ones(3), 4, false)) < 1e-7);
}

// Without model noise, members with the prior's exact moments make these the Kalman smoother.
std::string exact_settings(const std::string& name) {
  const bool members = method_named(name).traits.ensemble;
  return fmt::format("name = '{}'{}", name,
                     members ? ", members = 6, sampling = 'exact', smoother = true" : "");
}

TEST_CASE("Correlated errors in mixed units leave the Kalman-type methods exact") {
  const std::string name =
      GENERATE("kf", "ukf", "spkf", "cdf", "agr1", "agr2", "etkf", "eakf", "ensrf", "letkf");
  INFO(name);
  const Words flags =
      method_named(name).traits.ensemble ? set({"model.noise_variance=0"}) : Words{};
  CHECK(distance(estimates(exact_settings(name), mixed_units(), 4, true, flags).head_cols(2),
                 estimates("name = 'kf'", arma::ones(3), 4, true, flags).head_cols(2)) < 1e-9);
}

// The states of all six times given the first so many observations, from their joint precision
// matrix. A wide prior only adds little to that, so nothing cancels.
arma::mat joint_posterior(double prior_width, double noise, int observed_times) {
  const arma::mat step = {{0.9, 0.3, 0}, {-0.3, 0.9, 0}, {0.2, 0, 0.8}};
  // The unknowns are the first state and the noise of each step, in units of its deviation.
  arma::mat states(18, 21);
  arma::mat latest = arma::eye(3, 21);
  for (arma::uword t = 0; t < 6; ++t) {
    latest = step * latest;
    latest.cols(3 + 3 * t, 5 + 3 * t) += std::sqrt(noise) * arma::eye(3, 3);
    states.rows(3 * t, 3 * t + 2) = latest;
  }
  arma::mat precision = arma::eye(21, 21);
  precision.submat(0, 0, 2, 2) /= prior_width;
  arma::vec pull(21);
  for (int time = 1; time <= observed_times; ++time) {
    const arma::uword first = 3 * static_cast<arma::uword>(time - 1);
    const arma::mat h = states.rows(arma::uvec{first, first + 2});
    precision += h.t() * h;
    pull += h.t() * arma::vec{std::sin(time), std::cos(time)};
  }
  const arma::mat covariance = arma::inv_sympd(precision);
  return arma::join_rows(states * covariance * pull,
                         arma::diagvec(states * covariance * states.t()));
}

TEST_CASE("Kalman-type filters and smoothers cope with a prior 1e10 times as wide as the noise") {
  const std::string name =
      GENERATE("kf", "ekf", "ukf", "spkf", "cdf", "agr1", "agr2", "etkf", "eakf", "ensrf", "letkf");
  INFO(name);
  const MethodEntry& method = method_named(name);
  const bool smooths = find_option(method.options, "smoother") != nullptr;
  const double noise = method.traits.ensemble ? 0 : 0.1;
  const arma::mat found = estimates(
      exact_settings(name) + (smooths && !method.traits.ensemble ? ", smoother = true" : ""),
      GENERATE(arma::vec(arma::ones(3)), mixed_units()), 1e10, false,
      set({noise == 0 ? "model.noise_variance=0" : "run.burn_in=0"}));
  for (int time = 2; time <= 6; ++time) {
    const arma::span rows(static_cast<arma::uword>(3 * time - 3),
                          static_cast<arma::uword>(3 * time - 1));
    CHECK(distance(found(rows, arma::span(0, 1)), joint_posterior(1e10, noise, time).rows(rows)) <
          1e-4);
  }
  if (smooths) CHECK(distance(found.tail_cols(2), joint_posterior(1e10, noise, 6)) < 1e-4);
}

TEST_CASE("The smoother takes inflation at either stage for further model noise") {
  const std::string stage = GENERATE("prior", "posterior");

  const Scratch folder;
  folder.write("y.csv", "time,value\n1,1\n2,3\n");
  run_recipe(folder, R"(
    model = {name = "linear", matrix = [[1]], noise_variance = 1}
    initial = {time = 1, mean = 0, variance = 1}
    observations = {file = "y.csv", variance = 1}
    output.states = "csv"
    method = [{name = "kf", smoother = true, inflation = 2}])",
             set({"method.inflation_stage=" + stage}));
  const double first = stage == "prior" ? 0.8 : 0.5;
  const double forecast = stage == "prior" ? 4 * (first + 1) : (4 * first) + 1;
  CHECK_THAT(number(rows_of(folder / "out/states.csv").at(0), "smoothed_variance"),
             WithinRel(first - (first * first / (forecast + 1)), 1e-12));
}

}  // namespace
}  // namespace dasim::test
