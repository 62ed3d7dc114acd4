#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

TEST_CASE("On a noisy linear model the sigma-point and quadrature filters are the Kalman filter") {
  const Scratch folder;
  run_recipe(folder, R"(
    initial = {mean = [0, 1], covariance = [[2, 0.5], [0.5, 1]]}
    observations = {indices = [0], variance = 3}
    run.cycles = 25
    output.states = "csv"
    method = [{name = "kf"}, {name = "ekf"}, {name = "ukf"}, {name = "spkf"},
              {name = "ukf", alpha = 0.5, kappa = 1, root = "symmetric"},
              {name = "cdf"}, {name = "agr2", step = 1.7}, {name = "agr2", square_root = "projection"},
              {name = "agr2", square_root = "literal"}, {name = "agr2", square_root = "untruncated"},
              {name = "agr1"}, {name = "agr1", differences = "one-sided"}]
    [model]
    name = "linear"
    matrix = [[1, 1], [0, 1]]
    noise_covariance = [[0.3333333333333333, 0.5], [0.5, 1]])",
             set({GENERATE("observations.every=1", "observations.every=3")}));
  const auto rows = rows_of(folder / "out/states.csv");
  REQUIRE(rows.size() == 600);
  for (std::size_t i = 50; i < rows.size(); ++i) {
    for (const char* column :
         {"forecast_mean", "forecast_variance", "analysis_mean", "analysis_variance"}) {
      CHECK_THAT(number(rows[i], column), WithinAbs(number(rows[i % 50], column), 1e-10));
    }
  }
}

TEST_CASE("With a tiny alpha, no noise and exact observations the filters stay finite") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    model.name = "lorenz63"
    observations.variance = 1e-12
    run = {cycles = 2000, burn_in = 100, detect_lost_track = false}
    method = [{name = "ukf", alpha = 1e-3}, {name = "spkf", alpha = 1e-3}, {name = "lutkf", alpha = 1e-3}])");
  for (const Row& row : rows) {
    CHECK(row.at("status") == "ok");
    CHECK(number(row, "rmse_analysis") < 1e-3);
    CHECK(number(row, "spread_analysis") > 0);
  }
}

TEST_CASE("Sung's set-up gives the errors that a separate prototype gave") {
  const Scratch folder;
  succeed(folder, Words{"lorenz96", "sung-priors", "--out", "out"} +
                      set({"observations.operator=identity", "output.figures=[]"}));
  std::map<std::string, double> errors;
  for (const Row& row : rows_of(folder / "out/summary.csv")) {
    errors[row.at("label")] = number(row, "rmse_forecast");
  }
  CHECK_THAT(errors.at("LETKF 3"), WithinRel(0.206, 0.05));
  CHECK_THAT(errors.at("LETKF 10"), WithinRel(0.142, 0.05));
  CHECK_THAT(errors.at("LUTKF"), WithinRel(0.167, 0.05));
  CHECK_THAT(errors.at("SPKF"), WithinRel(0.132, 0.05));
}

}  // namespace
}  // namespace dasim::test
