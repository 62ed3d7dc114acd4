#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

double relative_error(double found, double expected) {
  return std::abs(found - expected) / std::max(1.0, std::abs(expected));
}

fs::path statsmodels_file(const std::string& name) {
  return fs::path(DASIM_ROOT) / "tests/data/statsmodels" / (name + ".csv");
}

// Runs a recipe on the observations of that case, and returns its summary.
Row check_states(const std::string& name, const std::string& recipe, const Words& columns,
                 double tolerance) {
  const Scratch folder;
  const auto summary = run_recipe(
      folder, recipe,
      set({"observations.file=" + statsmodels_file(name).string(), "output.states=csv"}));
  const auto states = rows_of(folder / "out/states.csv");
  const auto expected = rows_of(statsmodels_file(name + "_states"));
  REQUIRE(states.size() == expected.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    for (const std::string& column : columns) {
      CHECK(relative_error(number(states[i], column), number(expected[i], column)) < tolerance);
    }
  }
  return summary.at(0);
}

Words all_moments() {
  return {"time",
          "forecast_mean",
          "forecast_variance",
          "analysis_mean",
          "analysis_variance",
          "smoothed_mean",
          "smoothed_variance"};
}

std::string nile_recipe(const std::string& method) {
  return R"(
    model = {name = "linear", matrix = [[1]], noise_variance = 1469.1}
    initial = {time = 1871, mean = 0, variance = 1e6}
    observations = {columns = ["y0"], variance = 15099}
    method = [{)" +
         method + "}]";
}

TEST_CASE("The Nile series matches statsmodels, with and without gaps") {
  const bool gaps = GENERATE(false, true);
  const Row summary =
      check_states(gaps ? "nile_gaps" : "nile", nile_recipe("name = 'kf', smoother = true"),
                   all_moments(), 1e-9);
  CHECK_THAT(number(summary, "log_likelihood"),
             WithinRel(gaps ? -389.030805806 : -640.989752701, 1e-9));
  CHECK(number(summary, "observations_missing") == (gaps ? 40 : 0));
  CHECK(summary.at("rmse_analysis").empty());
}

TEST_CASE("On the Nile series, weak-constraint 4D-Var matches the smoother of statsmodels") {
  const std::string method = GENERATE("name = '4dvar'", "name = 'incremental-4dvar'");
  check_states(GENERATE("nile", "nile_gaps"),
               nile_recipe(method + ", window = 100, background = 'prior', weak_constraint = true"),
               {"smoothed_mean"}, 1e-8);
}

TEST_CASE("Three coupled series with staggered gaps match statsmodels") {
  const Row summary = check_states("coupled", R"(
    initial = {time = 1, mean = 0, variance = 1}
    method = [{name = "kf", smoother = true}]
    [model]
    name = "linear"
    matrix = [[0.9, 0.3, 0], [-0.3, 0.8, 0.1], [0, 0.2, 0.7]]
    noise_covariance = [[1, 0.4, 0], [0.4, 0.5, 0], [0, 0, 0.2]]
    [observations]
    columns = ["y0", "y1", "y2"]
    matrix = [[1, 0, 0], [0.5, 1, 0], [0, -1, 2]]
    covariance = [[1, 0.3, 0.1], [0.3, 2, 0], [0.1, 0, 0.5]])",
                                   all_moments(), 1e-9);
  CHECK_THAT(number(summary, "log_likelihood"), WithinRel(-120.8394332607466, 1e-9));
}

// The given columns of states.csv for one label.
arma::mat state_columns(const Scratch& folder, const std::string& label, const Words& columns) {
  std::vector<double> numbers;
  for (const Row& row : rows_of(folder / "out/states.csv")) {
    if (row.at("label") != label) continue;
    for (const std::string& column : columns) numbers.push_back(number(row, column));
  }
  return arma::reshape(arma::vec(numbers), columns.size(), numbers.size() / columns.size()).t();
}

TEST_CASE("On a linear model every square-root filter at full rank is the Kalman filter") {
  const Scratch folder;
  const auto summary =
      run_recipe(folder, R"(
    model = {name = "linear", matrix = [[0.9, 0.5, 0], [-0.4, 0.9, 0.1], [0.2, 0, 0.95]]}
    initial = {mean = [1, -2, 3], covariance = [[2, 0.5, 0], [0.5, 1, 0.3], [0, 0.3, 4]]}
    observations = {every = 2, matrix = [[1, 0, 1], [0, 2, 0]], covariance = [[3, 1], [1, 2]]}
    run.cycles = 30
    output = {states = "csv", scores = ["log_likelihood"]}
    method = [{name = "kf"}, {name = "ekf"}, {name = "etkf"}, {name = "eakf"}, {name = "ensrf"},
              {name = "letkf"}, {name = "ukf"}, {name = "spkf"}, {name = "cdf"}, {name = "agr2"}])",
                 set({"method.sampling=exact", GENERATE("method.members=4", "method.members=9"),
                      GENERATE("method.rotate=false", "method.rotate=true"),
                      GENERATE("method.inflation=1", "method.inflation=1.1")}));
  const Words columns = {"forecast_mean", "forecast_variance", "analysis_mean",
                         "analysis_variance"};
  const arma::mat kalman = state_columns(folder, "kf", columns);
  REQUIRE(kalman.n_rows == 90);
  for (const Row& row : summary) {
    INFO(row.at("label"));
    CHECK(distance(state_columns(folder, row.at("label"), columns), kalman) < 1e-10);
    CHECK_THAT(number(row, "log_likelihood"),
               WithinAbs(number(summary[0], "log_likelihood"), 1e-10));
  }
}

TEST_CASE("The filter and smoother equal one big conditioning, at irregular times with gaps") {
  const Scratch folder;
  folder.write("y.csv",
               "time,index,value,variance\n8.5,0,9,3\n1.5,0,1,3\n1.5,1,0.5,2\n2,0,,\n"
               "8.5,1,2,1\n8.5,0,8,3\n8.5,1,1,4\n8.5,0,7.5,0.5\n");
  const auto summary = run_recipe(folder, R"(
    initial = {mean = [0, 1], variance = 2}
    observations.file = "y.csv"
    method = [{name = "kf", smoother = true}]
    output.states = "csv"
    [model]
    name = "linear"
    dt = 0.5
    matrix = [[1, 1], [0, 1]]
    noise_covariance = [[0.3333333333333333, 0.5], [0.5, 1]])");
  CHECK(number(summary.at(0), "observations_used") == 7);

  // The states at steps 3, 4 and 17 as a map of the initial state and the 17 noise terms.
  arma::mat map(6, 36, arma::fill::zeros);
  const arma::uvec steps = {3, 4, 17};
  for (arma::uword t = 0; t < 3; ++t) {
    for (arma::uword k = 0; k <= steps(t); ++k) {
      map.submat(2 * t, 2 * k, arma::size(2, 2)) =
          arma::mat{{1, static_cast<double>(steps(t) - k)}, {0, 1}};
    }
  }
  arma::mat sources = arma::kron(arma::eye(18, 18), arma::mat{{1.0 / 3, 0.5}, {0.5, 1}});
  sources.submat(0, 0, 1, 1) = 2 * arma::eye(2, 2);
  const arma::mat p = map * sources * map.t();
  const arma::vec mean = map.col(1);
  const arma::uvec seen = {0, 1, 4, 5, 4, 5, 4};
  const arma::vec d = arma::vec{1, 0.5, 9, 2, 8, 1, 7.5} - mean(seen);
  const arma::mat r = arma::diagmat(arma::vec{3, 2, 3, 1, 3, 4, 0.5});
  const arma::mat h = arma::mat(6, 6, arma::fill::eye).rows(seen);
  const arma::mat z = h * p * h.t() + r;
  const arma::mat posterior = arma::inv(p.i() + h.t() * r.i() * h);
  CHECK(distance(state_columns(folder, "kf", {"smoothed_mean", "smoothed_variance"}),
                 arma::join_rows(mean + posterior * h.t() * r.i() * d, posterior.diag())) < 1e-10);
  CHECK_THAT(
      number(summary[0], "log_likelihood"),
      WithinAbs(-(arma::dot(d, z.i() * d) + std::log(arma::det(2 * arma::datum::pi * z))) / 2,
                1e-10));
}

TEST_CASE("Every method uses observations at their own times, and an empty time changes nothing") {
  const MethodEntry& method = method_named(GENERATE(from_range(general_methods())));
  INFO(method.name);
  const Scratch folder;
  folder.write("y.csv",
               "time,index,value\n3,0,1\n3,1,2\n4,0,NA\n17,0,1\n17,1,2\n17,0,3\n17,1,1\n17,0,2\n");
  const bool inflates = std::ranges::count(methods_with("inflation"), method.name) > 0;
  const auto summary = run_recipe(folder,
                                  fmt::format(R"(
    model = {{name = "linear", matrix = [[0.8, 0.1], [0, 0.9]], noise_variance = 0.5}}
    observations = {{file = "y.csv", std = 0.5}}
    output.states = "csv"
    method = [{{name = "{}"}}])",
                                              method.name),
                                  inflates ? set({"method.inflation=1.001"}) : Words{});
  CHECK(number(summary.at(0), "observations_used") == 7);
  CHECK(number(summary.at(0), "observations_missing") == 1);
  CHECK(distance(state_columns(folder, method.name, {"time"}), arma::vec{3, 3, 4, 4, 17, 17}) == 0);
  const auto change = [&](const std::string& moment) -> arma::vec {
    return state_columns(folder, method.name, {"analysis_" + moment}) -
           state_columns(folder, method.name, {"forecast_" + moment});
  };
  const arma::uvec observed = {0, 1, 4, 5};
  CHECK(change("mean").subvec(2, 3).is_zero());
  if (method.name == "climatology") return;
  CHECK(arma::abs(change("mean")(observed)).min() > 0);
  if (summary[0].at("spread_analysis").empty()) return;
  CHECK(change("variance").subvec(2, 3).is_zero());
  CHECK(change("variance")(observed).max() < 0);
}

TEST_CASE("On a scalar autoregression the scores have their closed forms") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    model = {name = "linear", matrix = [[0.8]], noise_variance = 0.72}
    observations.std = 2
    run = {cycles = 20000, burn_in = 100}
    output.scores = ["crps"]
    method = [{name = "climatology"}, {name = "oi"}, {name = "kf"}, {name = "etkf", members = 100}])");
  // The climate has variance 2. The filter's is the fixed point of P = 1 / (1 / (0.64 P + 0.72) + 1
  // / 4).
  const double filtered = (-2.16 + std::sqrt(2.16 * 2.16 + 4 * 0.64 * 2.88)) / (2 * 0.64);
  const arma::vec variances = {2, 4.0 / 3, filtered, filtered};
  for (std::size_t i = 0; i < 4; ++i) {
    INFO(rows.at(i).at("label"));
    const double sigma = std::sqrt(variances(i));
    CHECK_THAT(number(rows[i], "spread_analysis"), WithinRel(sigma, 0.03));
    CHECK_THAT(number(rows[i], "rmse_analysis"),
               WithinRel(sigma * std::sqrt(2 / arma::datum::pi), 0.03));
    CHECK_THAT(number(rows[i], "crps"), WithinRel(sigma / std::sqrt(arma::datum::pi), 0.03));
    if (i == 0) continue;
    CHECK_THAT(number(rows[i], "innovation_ratio"), WithinAbs(1, 0.04));
    CHECK_THAT(number(rows[i], "correlation_analysis"),
               WithinAbs(std::sqrt(1 - variances(i) / 2), 0.03));
  }
  CHECK(number(rows[3], "model_runs") == 100);
}

}  // namespace
}  // namespace dasim::test
