#include "dasim/registry.hpp"
#include "dasim/run.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// The truth has noise 0.5, which a Kalman filter does best to assume.
const char* const autoregression = R"(
  model = {name = "linear", matrix = [[0.9]], noise_variance = 0.5}
  observations.variance = 2
  run = {cycles = 4000, burn_in = 50}
  method = [{name = "kf", noise_variance = {tune = [0.01, 10]}}])";

TEST_CASE("Tuning finds the known optimum, on truths of its own, and records its trials") {
  const Scratch folder;
  const Row summary = run_recipe(folder, autoregression, set({"tuning.repeats=1"})).at(0);
  CHECK_THAT(number(summary, "tuned_noise_variance"), WithinRel(0.5, 0.25));
  const auto trials = rows_of(folder / "out/tuning.csv");
  CHECK(trials.size() == 13);
  const Row best = std::ranges::min(trials, {}, [](const Row& row) {
    return row.at("rmse").empty() ? 1e9 : number(row, "rmse");
  });
  CHECK(best.at("chosen") == "true");
  CHECK(best.at("tuned_noise_variance") == summary.at("tuned_noise_variance"));
  CHECK(best.at("rmse") != summary.at("rmse_analysis"));
  const Row fixed = run_recipe(folder, autoregression,
                               set({"method.noise_variance=" + best.at("tuned_noise_variance")}))
                        .at(0);
  CHECK(fixed.at("rmse_analysis") == summary.at("rmse_analysis"));
}

TEST_CASE("A tuned key leaves empty the column in which another method sweeps it") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    model = {name = "linear", matrix = [[0.9]], noise_variance = 0.5}
    observations.variance = 2
    run.cycles = 50
    method = [{name = "kf", noise_variance = {tune = [0.01, 10]}}, {name = "kf", noise_variance = [1, 2]}])");
  CHECK(rows.at(0).at("noise_variance").empty());
  CHECK(number(rows.at(2), "noise_variance") == 2);
}

TEST_CASE("Tuning for spread makes it equal to the error") {
  const Scratch folder;
  const Row row = run_recipe(folder, autoregression, set({"tuning.goal=spread"})).at(0);
  CHECK_THAT(number(row, "spread_analysis"), WithinRel(number(row, "rmse_analysis"), 0.06));
}

TEST_CASE("Tuned values are reused until their settings change") {
  const Scratch folder;
  const auto first = run_recipe(folder, autoregression, {"--threads", "1"});
  const std::string trials = bytes_of(folder / "out/tuning.csv");
  const std::string stored = autoregression + bytes_of(folder / "out/tuned.toml");
  const auto tunes = [&](const Words& flags) {
    run_recipe(folder, stored, flags);
    return fs::exists(folder / "out/tuning.csv");
  };
  CHECK(run_recipe(folder, bytes_of(folder / "out/recipe.toml")) == first);
  CHECK_FALSE(tunes(set({"run.cycles=100", "seed=4"})));
  CHECK(tunes(set({"observations.variance=3"})));
  CHECK(tunes(set({"method.noise_variance={tune=[0.1,1]}"})));
  CHECK(tunes({"--retune", "--threads", "3"}));
  CHECK(bytes_of(folder / "out/tuning.csv") == trials);
}

TEST_CASE("Tuning avoids divergence, and warns of a bound") {
  const Scratch folder;
  folder.write("r.toml", R"(
    model.name = "lorenz96"
    initial.variance = 0.1
    observations.variance = 1
    run = {cycles = 500, burn_in = 100}
    tuning = {grid = 3, refinements = 1, repeats = 1}
    output.figures = []
    method = [{name = "letkf", members = 8, inflation = {tune = [0.8, 1.3]}, localization = {tune = [0.5, 1.5]}}])");
  CHECK_THAT(succeed(folder, {"run", "r.toml", "--out", "out"}).err,
             mentions("best localization for letkf is 1.5, a bound"));
  CHECK(rows_of(folder / "out/tuning.csv").at(0).at("repeats_diverged") == "1");
  CHECK(rows_of(folder / "out/summary.csv").at(0).at("status") == "ok");
}

TEST_CASE("The search may go past a bound, and a key's own limit is no cause for a warning") {
  const Scratch folder;
  folder.write("r.toml", autoregression);
  const Words command =
      Words{"run", "r.toml", "--out", "out"} + set({"tuning.repeats=1", "output.figures=[]"});
  const Words narrow = command + set({"method.noise_variance={tune=[2, 8]}"});
  CHECK_THAT(succeed(folder, narrow).err, mentions("is 2, a bound") && mentions("beyond_bounds"));
  CHECK_THAT(succeed(folder, narrow + set({"tuning.beyond_bounds=true"})).err,
             !mentions("warning"));
  CHECK_THAT(number(rows_of(folder / "out/summary.csv").at(0), "tuned_noise_variance"),
             WithinRel(0.5, 0.25));

  // With too much noise assumed, less inflation would always be better.
  const Words inflated =
      command + set({"method.noise_variance=3", "method.inflation={tune=[1, 2]}"});
  for (const char* beyond : {"tuning.beyond_bounds=false", "tuning.beyond_bounds=true"}) {
    CHECK_THAT(succeed(folder, inflated + set({beyond})).err, !mentions("warning"));
    CHECK(number(rows_of(folder / "out/summary.csv").at(0), "tuned_inflation") == 1);
  }
}

// Its error grows by a hair with its key, and it diverges below 0.3.
class Cliff final : public Method {
 public:
  explicit Cliff(double key) : key_(key) {}
  void start(const Prior& prior) override { estimate_.mean = prior.mean; }
  void forecast(const Cycle& /*cycle*/) override {
    if (key_ < 0.3) throw Divergence("over the edge");
  }
  Innovation analyze(const Cycle& cycle, const Observations& /*observations*/) override {
    // Each key has noise of its own, which sums to nothing over the run.
    const double noise = (cycle.number <= 100 ? 0.2 : -0.2) * std::sin(40 * key_);
    estimate_.mean = {1 + (1e-3 * key_) + noise};
    return {arma::vec{0.0}};
  }
  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }

 private:
  double key_;
  Estimate estimate_;
};

TEST_CASE("Among trials that are level within noise, tuning keeps away from divergence") {
  add_method({"cliff", "", {{.key = "key"}}, [](const Settings& settings, const Problem&) {
                return std::make_unique<Cliff>(settings.real("key"));
              }});
  const Scratch folder;
  const RunOutcome outcome = dasim::run_recipe({folder.write("r.toml", R"(
    model = {name = "linear", matrix = [[0]]}
    observations.variance = 1
    run.cycles = 200
    output.figures = []
    method = [{name = "cliff", key = {tune = [0, 1]}}])"),
                                                folder / "out"});
  const ResultTable& trials = outcome.tables.at("tuning");
  CHECK(std::ranges::any_of(trials.find("tuned_key")->numbers,
                            [](double key) { return key >= 0.3 && key < 0.33; }));
  // A step of the coarse grid, 0.25, lies between the choice and the last key that failed.
  CHECK(outcome.tables.at("summary").number(0, "tuned_key") >= 0.5);
}

TEST_CASE("What cannot be tuned is refused") {
  const Scratch folder;
  folder.write("r.toml", autoregression);
  folder.write("y.csv", "time,value\n1,2\n");
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"method.inflation={tune=[2,1]}"}, "lower bound first"},
      {{"method.inflation={tune=[0,1]}"}, "must be a number above 0"},
      {{"method.inflation={tune=[1]}"}, "{ tune = [low, high] }"},
      {{"method.smoother={tune=[0,1]}"}, "only a numeric key of a [[method]]"},
      {{"model.dt={tune=[1,2]}"}, "only a numeric key of a [[method]]"},
      {{"tuning.cycles=50"}, "must exceed 'run.burn_in'"},
      {{"observations.file=y.csv", "run.cycles=1", "run.burn_in=0"}, "'tuning.cycles'"}};
  for (const auto& one : cases) {
    CHECK_THAT(refusal(folder, Words{"run", "r.toml"} + set(one.first)), mentions(one.second));
  }
}

}  // namespace
}  // namespace dasim::test
