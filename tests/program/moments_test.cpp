#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

TEST_CASE(
    "The scalar example of King et al. has its closed-form errors, and the draws bear them out") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    kind = "moments"
    model = {name = "polynomial", c2 = 0.6, c4 = 0.05}
    initial = {mean = 0, variance = 1}
    propagation = {steps = [1], draws = 4000}
    method = [{name = "ensrf", members = 100}, {name = "agr2", step = [1, 1.7320508075688772]}])");
  CHECK_THAT(number(rows.at(0), "exact_mean_error"), WithinAbs(0.12961, 1e-5));
  CHECK_THAT(number(rows[0], "exact_covariance_error"), WithinAbs(1.11464, 1e-5));
  CHECK_THAT(number(rows[0], "mean_error"),
             WithinAbs(0.12961, 4 * number(rows[0], "mean_error_se")));
  CHECK_THAT(number(rows[0], "covariance_error"),
             WithinAbs(1.11464, 4 * number(rows[0], "covariance_error_se")));
  CHECK_THAT(number(rows.at(1), "mean_error"), WithinAbs(0.75 - 0.65, 1e-12));
  CHECK_THAT(number(rows[1], "covariance_error"), WithinAbs(1.68 - 0.845, 1e-12));
  CHECK(number(rows.at(2), "mean_error") == 0);
  CHECK_THAT(number(rows[2], "covariance_error"), WithinAbs(1.68 - 1.125, 1e-12));
  CHECK(run_recipe(folder, bytes_of(folder / "out/recipe.toml")) == rows);
}

const char* const sampled_prior = R"(
  model = {name = "linear", matrix = [[0.8, 0], [0, 0.6]], noise_variance = 0.36}
  climatology = {samples = 3000, every = 5, runs = 3}
  observations = {variance = 1e6}
  run.cycles = 1
  output.states = "csv"
  method = [{name = "kf"}, {name = "agr2"}, {name = "etkf", members = 2999}])";

TEST_CASE("A climatological prior has the model's stationary variances, for every kind of method") {
  const Scratch folder;
  run_recipe(folder, sampled_prior);
  const auto states = rows_of(folder / "out/states.csv");
  REQUIRE(states.size() == 6);
  for (std::size_t i = 0; i < 6; ++i) {
    CHECK_THAT(number(states[i], "forecast_variance"), WithinRel(i % 2 == 0 ? 1 : 0.5625, 0.08));
  }
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"method.members=3000"})),
             mentions("exceeds the 2999 states"));
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"initial.variance=2"})),
             mentions("does not apply"));
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"propagation.steps=2"})),
             mentions("does not apply"));
}

TEST_CASE("The cache changes no byte, follows the settings, and is rebuilt when damaged") {
  const Scratch folder;
  const std::string recipe = R"(
    model.name = "lorenz63"
    climatology = {samples = 200, every = 30}
    spin_up = [{name = "enkf", members = 100, cycles = 30, every = 10}]
    observations = {variance = 1, every = 5}
    run.cycles = 3
    method = [{name = "agr2"}, {name = "etkf"}])";
  const auto entries = [&] {
    return std::vector<fs::path>(fs::directory_iterator(folder / "cache"), {});
  };
  const auto cold = run_recipe(folder, recipe, {"--threads", "3"});
  CHECK(number(cold.at(0), "spread_forecast") < 1);
  REQUIRE(entries().size() == 2);
  const auto written = fs::last_write_time(entries()[0]);
  CHECK(run_recipe(folder, recipe) == cold);
  CHECK(fs::last_write_time(entries()[0]) == written);

  const int damage = GENERATE(0, 1, 2);
  for (const fs::path& entry : entries()) {
    std::string bytes = bytes_of(entry);
    if (damage == 0) bytes[bytes.size() - 2] ^= 1;
    if (damage == 1) bytes.resize(bytes.size() / 2);
    if (damage == 2) bytes = "4000000000 4000000000 nonsense";
    folder.write("cache" / entry.filename(), bytes);
  }
  CHECK(run_recipe(folder, recipe, {"--threads", "1"}) == cold);
  run_recipe(folder, recipe, set({"observations.every=7"}));
  CHECK(entries().size() == 2);
  run_recipe(folder, recipe, set({"observations.variance=2"}));
  CHECK(entries().size() == 3);
  run_recipe(folder, recipe, set({"model.rho=29"}));
  CHECK(entries().size() == 5);
}

TEST_CASE("Named fields are observed at their nodes, and each axis has its own taper length") {
  const Scratch folder;
  const std::string method = GENERATE("eakf", "ensrf", "letkf", "agr2");
  run_recipe(folder, fmt::format(R"(
    model = {{name = "boussinesq", nx = 16, nz = 9, length = 1600, dt = 1, spin_up = 0}}
    initial.variance = 1e-4
    observations = {{fields = ["wind", "temperature"], x = 0, z = 500, variance = 1e-4}}
    run.cycles = 1
    output.states = "csv"
    method = [{{name = "{}", localization = 150, vertical_localization = 100}}])",
                                 method));
  for (const Row& row : rows_of(folder / "out/states.csv")) {
    const double along = std::abs(std::remainder(number(row, "x"), 1600));
    const bool reached = std::hypot(along / 150, (number(row, "z") - 500) / 100) < 2;
    CHECK((std::abs(number(row, "analysis_mean") - number(row, "forecast_mean")) > 1e-12) ==
          reached);
  }
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"observations.z=510"})),
             mentions("the nearest is at 500"));
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"observations.fields=wnd"})),
             mentions("did you mean 'wind'?"));
}

}  // namespace
}  // namespace dasim::test
