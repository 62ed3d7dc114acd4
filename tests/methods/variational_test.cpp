#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

const std::string linear_problem = R"(
  model = {name = "linear", matrix = [[0.9, 0.4, 0], [-0.3, 1, 0.1], [0, 0.2, 0.8]]}
  initial = {mean = [1, 0, -1], covariance = [[2, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 3]]}
  observations = {matrix = [[1, 0, 0], [0, 1, 1]], covariance = [[3, 1], [1, 2]], every = 3}
  run.cycles = 6
  output = {states = "csv", figures = []}
)";

// A column of states.csv, with one column of the result for each of so many cases.
arma::mat states_of(const Scratch& folder, const std::string& column, arma::uword cases) {
  std::vector<double> values;
  for (const Row& row : rows_of(folder / "out/states.csv")) {
    values.push_back(row.at(column).empty() ? arma::datum::nan : number(row, column));
  }
  return arma::reshape(arma::vec(values), values.size() / cases, cases);
}

TEST_CASE(
    "On a linear model, one window gives the Kalman filter at its end and the smoother within") {
  const std::string method = GENERATE(
      R"(name = "4dvar", background = "prior")",
      R"(name = "incremental-4dvar", background = "prior")",
      R"(name = "4dvar", background = "prior", memory = 0)",
      R"(name = "incremental-4dvar", outer_loops = 1, background_covariance = [[4, 1, 0], [1, 2, -0.6], [0, -0.6, 6]], background_factor = 0.5)",
      R"(name = "4denvar", sampling = "exact", rotate = true)",
      R"(name = "ienks", sampling = "exact")");
  INFO(method);
  const Scratch folder;
  run_recipe(folder,
             linear_problem +
                 fmt::format(R"(method = [{{name = "kf", smoother = true}}, {{{}, window = {}}}])",
                             method, GENERATE(6, 50)));
  const arma::mat analysis = states_of(folder, "analysis_mean", 2);
  const arma::mat smoothed = states_of(folder, "smoothed_mean", 2);
  CHECK(distance(analysis.col(1).tail(3), analysis.col(0).tail(3)) < 1e-8);
  CHECK(arma::uvec(arma::find_finite(analysis.col(1))).n_elem == 3);
  CHECK(distance(smoothed.col(1), smoothed.col(0)) < 1e-8);
}

TEST_CASE("Under a weak constraint, 4D-Var is the Rauch-Tung-Striebel smoother") {
  const Scratch folder;
  const auto rows =
      run_recipe(folder, linear_problem + R"(
    method = [{name = "kf", smoother = true},
              {name = "4dvar", window = 6, background = "prior", weak_constraint = true},
              {name = "incremental-4dvar", window = 6, background = "prior", weak_constraint = true, memory = 1e-4}])",
                 set({"model.noise_covariance=[[0.4, 0.2, 0], [0.2, 0.1, 0], [0, 0, 1]]"}));
  const arma::mat smoothed = states_of(folder, "smoothed_mean", 3);
  CHECK(distance(smoothed.tail_cols(2), arma::repmat(smoothed.col(0), 1, 2)) < 1e-8);
  CHECK(rows.at(1).at("unconverged") == "0");
  CHECK(rows.at(2).at("unconverged") == "0");
}

TEST_CASE("Ensemble windows and smoothers stay with the Kalman filter from window to window") {
  const std::string method =
      GENERATE(R"(name = "ienks", window = 6, shift = 1, rotate = true)",
               R"(name = "4denvar", window = 6, shift = 1)",
               R"(name = "4denvar", window = 6, shift = 1, rerun = true)",
               R"(name = "etkf", smoother = true, lag = 5, rotate = true)",
               R"(name = "eakf", smoother = true)", R"(name = "ensrf", smoother = true)");
  INFO(method);
  const Scratch folder;
  run_recipe(
      folder,
      linear_problem +
          fmt::format(R"(method = [{{name = "kf", smoother = true}}, {{{}, sampling = "exact"}}])",
                      method));
  for (const char* column : {"forecast_mean", "analysis_mean", "analysis_variance", "smoothed_mean",
                             "smoothed_variance"}) {
    const arma::mat both = states_of(folder, column, 2);
    CHECK(distance(both.col(1), both.col(0)) < 1e-9);
  }
}

TEST_CASE("A lag of one revises each time with the next observations and no more") {
  const Scratch folder;
  const std::string recipe = linear_problem + R"(
    method = [{name = "kf", smoother = true}, {name = "etkf", smoother = true, lag = 1, sampling = "exact"},
              {name = "ienks", window = 2, shift = 1, sampling = "exact"}])";
  run_recipe(folder, recipe, set({"run.cycles=3"}));
  const arma::vec second = states_of(folder, "smoothed_mean", 3).col(0).subvec(3, 5);
  run_recipe(folder, recipe);
  CHECK(distance(states_of(folder, "smoothed_mean", 3).submat(3, 1, 5, 2),
                 arma::repmat(second, 1, 2)) < 1e-9);
}

// The model doubles its state, from 1 to 2, 4 and 8; B = R = 1, and the middle time is observed
// as 5.
TEST_CASE(
    "3D-Var, 3D-FGAT and 4D-Var give their closed forms, also where a window ends unobserved") {
  const Scratch folder;
  folder.write("seen.csv", "time,value\n1,5\n2,\n3,9\n4,\n");
  run_recipe(folder, R"(
    model = {name = "linear", matrix = [[2]]}
    initial.mean = 1
    observations = {file = "seen.csv", variance = 1}
    output.states = "csv"
    method = [{name = "3dvar", window = 4, increment_time = "first"}, {name = "3dfgat", window = 4, increment_time = "first"},
              {name = "3dfgat", window = 4}, {name = "4dvar", window = 4}])");
  const arma::vec powers = {2, 4, 8, 16};
  const double third = 4.0 / 3;
  const arma::mat expected =
      arma::join_rows((2 + 10.0 / 3) / 2 * powers, (2 + third) / 2 * powers,
                      powers + third * arma::vec{1, 1, 1, 2}, (1 + 14.0 / 69) * powers);
  CHECK(distance(states_of(folder, "smoothed_mean", 4), expected) < 1e-9);
}

TEST_CASE("A sliding window uses each observation once, unless it is told otherwise") {
  const Scratch folder;
  folder.write("seen.csv", "time,value\n1,2\n2,4\n");
  run_recipe(folder, R"(
    model = {name = "linear", matrix = [[1]]}
    initial.mean = 0
    observations = {file = "seen.csv", variance = 1}
    output.states = "csv"
    method = [{name = "4dvar", window = 2, shift = 1, reuse_observations = [false, true]}])");
  CHECK(distance(states_of(folder, "analysis_mean", 2), arma::mat{{1, 1}, {2.5, 7.0 / 3}}) < 1e-9);
}

TEST_CASE("One observation spreads by the Gaussian correlation of B") {
  const Scratch folder;
  run_recipe(folder, R"(
    model.name = "lorenz96"
    observations = {indices = [1], variance = 2}
    run.cycles = 1
    output.states = "csv"
    method = [{name = "3dvar", correlation_length = 3, background_factor = 6}])");
  const double innovation =
      states_of(folder, "observation", 1)(1) - states_of(folder, "forecast_mean", 1)(1);
  arma::vec gaps = arma::regspace(-1, 38);
  gaps.transform([](double gap) { return std::remainder(gap, 40); });
  CHECK(distance(states_of(folder, "increment", 1) / innovation,
                 0.75 * arma::exp(-arma::square(gaps) / 18)) < 1e-4);
}

const std::string chaotic_window = R"(
  model = {name = "lorenz96", size = 12}
  initial.variance = 0.2
  observations = {variance = 0.5, every = 4, operator = "speed"}
  run.cycles = 3
  output = {states = "csv", iterations = true, figures = []}
)";

TEST_CASE(
    "On a chaotic model with a nonlinear operator, incremental and full 4D-Var find one minimum") {
  const Scratch folder;
  const auto rows = run_recipe(folder, chaotic_window + R"(
    method = [{name = "4dvar", window = 3, background = "prior"},
              {name = "incremental-4dvar", window = 3, background = "prior", outer_loops = 200},
              {name = "incremental-4dvar", window = 3, background = "prior", memory = 1e-3, outer_loops = 200},
              {name = "incremental-4dvar", window = 3, background = "prior", inner_model.dt = 0.1}])");
  const arma::mat smoothed = states_of(folder, "smoothed_mean", 4);
  CHECK(distance(smoothed.col(1), smoothed.col(0)) < 1e-7);
  CHECK(distance(smoothed.col(2), smoothed.col(0)) < 1e-7);
  CHECK(number(rows.at(2), "model_runs") > 1.5 * number(rows[1], "model_runs"));
  const double cheap = distance(smoothed.col(3), smoothed.col(0));
  CHECK((cheap > 1e-5 && cheap < 0.1));
}

TEST_CASE("A minimization that stops short is reported with its gradient") {
  const Scratch folder;
  folder.write("r.toml",
               chaotic_window + R"(method = [{name = "4dvar", window = 3, iterations = 4}])");
  CHECK_THAT(succeed(folder, {"run", "r.toml", "--out", "out"}).out,
             mentions("4dvar did not converge in 1 window"));
  const Row summary = rows_of(folder / "out/summary.csv").at(0);
  const auto iterates = rows_of(folder / "out/iterations.csv");
  REQUIRE(iterates.size() == 5);
  CHECK(summary.at("unconverged") == "1");
  CHECK(number(summary, "worst_gradient") ==
        number(iterates[4], "gradient_norm") / number(iterates[0], "gradient_norm"));
  CHECK(number(iterates[4], "cost") < number(iterates[0], "cost"));
}

TEST_CASE("Variational settings that cannot work are refused") {
  const Scratch folder;
  const auto [keys, message] = GENERATE(table<std::string, std::string>(
      {{"shift = 2", "must not exceed 'window'"},
       {"weak_constraint = true", "'noise_variance'"},
       {"background_covariance = [1, 2]", "where 12 is needed"},
       {"inner_model.dt = 0.15", "'method.inner_model.dt' must divide"},
       {"inner_model.size = 6", "changes the number of variables"},
       {"inner_model.forcng = 6", "did you mean 'forcing'?"}}));
  folder.write("r.toml", chaotic_window +
                             fmt::format(R"(method = [{{name = "incremental-4dvar", {}}}])", keys));
  CHECK_THAT(refusal(folder, {"run", "r.toml"}), mentions(message));
}

}  // namespace
}  // namespace dasim::test
