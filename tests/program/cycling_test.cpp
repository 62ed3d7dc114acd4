#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

std::string lorenz96_with(const std::string& methods) {
  return R"(model = {name = "lorenz96"}
            initial.variance = 0.01
            observations.variance = 1.0
            run.cycles = 80
            method = [)" +
         methods + "]\n";
}

TEST_CASE("The bytes depend neither on the threads nor on the order of the methods") {
  const std::string first =
      R"({name = "letkf", members = [6, 9], localization = 4, rotate = true})";
  const std::string second =
      R"({name = "enkf", members = [12, 30], inflation = 1.1}, {name = "eakf"})";
  const Words keys =
      set({"run.repeats=3", "model.noise_variance=0.01", "output.cycles=true", "output.states=csv",
           "run.cycles=20", "output.scores=['rank_histogram','crps']"});
  const auto bytes_on = [&](const char* threads) {
    const Scratch folder;
    run_recipe(folder, lorenz96_with(first + "," + second), keys + Words{"--threads", threads});
    std::string all;
    for (const char* name :
         {"summary.csv", "runs.csv", "first_cycles.csv", "ranks.csv", "cycles.csv", "states.csv"}) {
      all += bytes_of(folder / "out" / name);
    }
    return all;
  };
  const std::string alone = bytes_on("1");
  for (const char* threads : {"2", "3", "7"}) CHECK((bytes_on(threads) == alone));

  const Scratch folder;
  auto forwards = run_recipe(folder, lorenz96_with(first + "," + second), keys);
  std::ranges::rotate(forwards, forwards.begin() + 2);
  CHECK(run_recipe(folder, lorenz96_with(second + "," + first), keys) == forwards);
}

TEST_CASE("Methods share each repeat's truth, and repeats differ") {
  const Scratch folder;
  run_recipe(
      folder, lorenz96_with(R"({name = "enkf"}, {name = "ekf"})"),
      set({"run.repeats=2", "run.cycles=3", "output.states=csv", "model.noise_variance=0.1"}));
  std::map<std::string, std::string> truths;
  for (const Row& row : rows_of(folder / "out/states.csv")) {
    truths[row.at("label") + row.at("repeat")] += row.at("truth");
  }
  CHECK(truths.at("enkf0") == truths.at("ekf0"));
  CHECK(truths.at("enkf1") == truths.at("ekf1"));
  CHECK(truths.at("enkf0") != truths.at("enkf1"));
}

TEST_CASE("The truth follows its own keys") {
  const Scratch folder;
  run_recipe(folder, R"(
    model = {name = "linear", matrix = [[0.5]], noise_variance = 1}
    truth = {matrix = [[2]], dt = 0.5, noise_variance = 0}
    initial = {mean = 3, variance = 0}
    observations = {every = 2, variance = 1}
    run.cycles = 1
    output.states = "csv"
    method = [{name = "kf"}])");
  const Row row = rows_of(folder / "out/states.csv").at(0);
  CHECK(number(row, "truth") == 48);
  CHECK(number(row, "forecast_mean") == 0.75);
  CHECK(number(row, "forecast_variance") == 1.25);
}

TEST_CASE("Neutral values give the same bytes as leaving the key out") {
  const std::string method = GENERATE(from_range(methods_with("rtps")));
  const Scratch folder;
  const std::string recipe = lorenz96_with(fmt::format("{{name = '{}'}}", method));
  CHECK(run_recipe(folder, recipe, set({"method.rtps=0", "method.rtpp=0", "method.inflation=1"})) ==
        run_recipe(folder, recipe));
}

TEST_CASE("The rank histogram has a bin more than members, and a count per variable and cycle") {
  const Scratch folder;
  const auto summary =
      run_recipe(folder, lorenz96_with("{name = 'letkf', members = 20, localization = 4}"),
                 set({"observations.indices=[0,3,6,9,12,15,18,21,24,27,30,33,36]", "run.burn_in=30",
                      "output.scores=rank_histogram"}));
  CHECK(number(summary.at(0), "observations_used") == 13 * 80);
  const auto bins = rows_of(folder / "out/ranks.csv");
  REQUIRE(bins.size() == 21);
  double total = 0;
  for (const Row& bin : bins) total += number(bin, "count");
  CHECK(total == 40 * 50);
  CHECK_THAT(number(summary[0], "outlier_rate"),
             WithinAbs((number(bins[0], "count") + number(bins[20], "count")) / total, 1e-12));
  CHECK(summary[0].at("crps").empty());
}

TEST_CASE("A collapsed start is named, and gives no NaN") {
  const MethodEntry& method = GENERATE(from_range(methods()));
  INFO(method.name);
  const Scratch folder;
  folder.write("r.toml", fmt::format(R"(
    model = {{name = "linear", matrix = [[0.9, 0.1], [0, 1]]}}
    initial = {{mean = [1, 2], variance = 0}}
    observations.variance = 1
    run = {{cycles = 30, detect_lost_track = false}}
    output.scores = ["crps", "skewness", "rank_histogram", "log_likelihood"]
    method = [{{name = "{}"}}])",
                                     method.name));
  CHECK_THAT(succeed(folder, {"run", "r.toml", "--out", "out"}).err, mentions("collapsed"));
  const Row row = rows_of(folder / "out/summary.csv").at(0);
  CHECK(row.at("status") == "ok");
  CHECK((row.at("spread_analysis").empty() || number(row, "spread_analysis") < 1e-12));
  CHECK(std::isfinite(number(row, "crps")));
}

TEST_CASE("An overflow is a row with its cycle and member, and the other cases finish") {
  const std::string method = GENERATE(from_range(ensemble_methods()));
  if (method == "pf") return;  // It has no inflation.
  INFO(method);
  const Scratch folder;
  const auto rows = run_recipe(
      folder,
      lorenz96_with(fmt::format("{{name = '{}', members = 40, inflation = [1e4, 1.06]}}", method)),
      set({"observations.every=4", "run.cycles=5"}));
  CHECK(rows.at(0).at("status") == "diverged");
  // The iterative methods inflate at the start of their window, and run the model from there.
  CHECK(rows[0].at("diverged_cycle") ==
        (method == "ienks" || method == "es-mda" || method == "enrml" ? "1" : "2"));
  CHECK_THAT(rows[0].at("diverged_cause"), mentions("member 0 overflowed"));
  CHECK(rows[0].at("rmse_analysis").empty());
  CHECK(rows.at(1).at("status") == "ok");
}

TEST_CASE("A filter that loses track is diverged, and its scores stay apart") {
  const Scratch folder;
  const std::string recipe = lorenz96_with("{name = 'etkf', members = 4}");
  const Words keys = set({"run.cycles=600", "run.burn_in=300", "run.repeats=2"});
  const Row lost = run_recipe(folder, recipe, keys).at(0);
  CHECK(lost.at("status") == "diverged");
  CHECK(lost.at("repeats_diverged") == "2");
  CHECK_THAT(lost.at("diverged_cause"), mentions("lost track"));
  CHECK(lost.at("rmse_analysis").empty());
  CHECK(number(rows_of(folder / "out/runs.csv").at(1), "rmse_analysis") > 3);
  CHECK(number(run_recipe(folder, recipe, keys + set({"run.detect_lost_track=false"})).at(0),
               "rmse_analysis") > 3);
}

}  // namespace
}  // namespace dasim::test
