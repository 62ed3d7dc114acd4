#include <array>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

const char* const gamma_recipe = R"(
  kind = "regression"
  observations.variance = 1
  regression = {skewness = 1.5, trials = 1000000, draws = 1}
  output.figures = []
  method = [{name = "eaqf", members = 100000, order = [1, 2, 3]}, {name = "pf", members = 100000, resample_below = 0}])";

// The nearest wrong variant, with r left in the squared innovation, loses 0.0054.
TEST_CASE("Large ensembles reach the exact errors of the gamma problem") {
  const Scratch folder;
  const auto rows = run_recipe(folder, gamma_recipe);
  REQUIRE(rows.size() == 8);
  const std::array exact = {0.5, 0.445122, 0.444770, 0.443631};
  for (std::size_t i = 0; i < exact.size(); ++i) {
    INFO(rows[i].at("label"));
    CHECK_THAT(number(rows[i], "exact_mse"), WithinAbs(exact.at(i), 6e-7));
    CHECK_THAT(number(rows[i], "mse"), WithinAbs(exact.at(i), 4 * number(rows[i], "mse_se")));
    CHECK_THAT(number(rows[4 + i], "mse"), WithinAbs(number(rows[i], "mse"), 2e-4));
  }
}

TEST_CASE("Small ensembles have the errors that a separate prototype gave") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    kind = "regression"
    observations.variance = 1
    regression = {skewness = 1.5, trials = 40000}
    method = [{name = "eaqf", members = 20, order = [1, 2, 3]}])");
  const std::array expected = {0.543, 0.485, 0.515};
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CHECK_THAT(number(rows.at(4 + i), "mse"),
               WithinAbs(expected.at(i), 4 * number(rows[4 + i], "mse_se")));
  }
  CHECK(run_recipe(folder, bytes_of(folder / "out/recipe.toml"), {"--threads", "1"}) == rows);
}

TEST_CASE("Both identities of the third moment hold, whatever the variances") {
  const Scratch folder;
  run_recipe(folder, gamma_recipe,
             set({"observations.variance=0.3", "initial.variance=2", "method.members=10",
                  "regression.trials=100"}));
  double largest = 0;
  for (const Row& row : rows_of(folder / "out/posterior.csv")) {
    CHECK_THAT(number(row, "curvature"), WithinAbs(number(row, "third_moment") / 0.09, 1e-6));
    CHECK_THAT(number(row, "variance_slope"), WithinAbs(number(row, "third_moment") / 0.3, 1e-6));
    largest = std::max(largest, number(row, "curvature"));
  }
  CHECK(largest > 0.1);
}

TEST_CASE("The kind regression refuses what it cannot use") {
  const Scratch folder;
  folder.write("r.toml", gamma_recipe);
  const auto message = [&](const std::string& change) {
    return refusal(folder, Words{"run", "r.toml"} + set({change}));
  };
  CHECK_THAT(message("run.cycles=5"), mentions("does not apply to the kind regression"));
  CHECK_THAT(message("model.name=lorenz63"), mentions("does not apply to the kind regression"));
  CHECK_THAT(message("initial.variance=0"), mentions("0.01 to 10000"));
  CHECK_THAT(message("kind=cycling"), mentions("unless the recipe's 'kind' is regression"));
}

TEST_CASE("The scores of single variables add up to those of the field") {
  const Scratch folder;
  const auto summary = run_recipe(folder, R"(
    model.name = "lorenz63"
    observations = {indices = [0, 2], variance = 1, every = 20}
    run = {cycles = 6, burn_in = 5}
    output = {variables = true, scores = ["skewness"]}
    method = [{name = "enqf", members = 50}])");
  arma::mat scores(3, 3);
  arma::uword i = 0;
  for (const Row& row : rows_of(folder / "out/variables.csv")) {
    CHECK(row.at("observed") == (i == 1 ? "false" : "true"));
    scores.row(i++) = {number(row, "rmse_analysis"), number(row, "spread_analysis"),
                       number(row, "skewness")};
  }
  CHECK_THAT(arma::norm(scores.col(0)) / std::sqrt(3),
             WithinRel(number(summary.at(0), "rmse_analysis"), 1e-12));
  CHECK_THAT(arma::norm(scores.col(1)) / std::sqrt(3),
             WithinRel(number(summary[0], "spread_analysis"), 1e-12));
  CHECK_THAT(arma::mean(scores.col(2)), WithinRel(number(summary[0], "skewness"), 1e-12));
}

}  // namespace
}  // namespace dasim::test
