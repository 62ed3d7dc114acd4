#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

const char* const plain_recipe = R"([model]
name = "lorenz96"
[observations]
variance = 1.0
[run]
cycles = 60
[[method]]
name = "etkf"
)";

TEST_CASE("A bad recipe is refused with file, line and key before anything is written") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"inflaton = 1.1", "r.toml:9: unknown key 'method.inflaton'; did you mean 'inflation'?"},
      {"localization = 4", "r.toml:9: unknown key 'method.localization'"},
      {"members = [10,\n 1]", "r.toml:10: 'method.members' must be a whole number from 2"},
      {"members = ", "r.toml:9: this is not valid TOML"},
      {"sampling = 'exact'",
       "r.toml:9: 'method.sampling' can be exact only with at least 41 members"},
      {"[[method]]\nname = 'letk'", "r.toml:10: unknown method 'letk'; did you mean 'letkf'?"},
      {"[[method]]\nname = 'kf'", "r.toml:10: 'method.name' needs a linear model"},
      {"[[method]]\nmembers = 3", "r.toml:9: 'method.name' is missing"},
      {"label = 'a'\n[[method]]\nname = 'enkf'\nlabel = 'a'", "r.toml:12: 'method.label' is 'a'"},
      {"[intial]\nvariance = 1", "r.toml:9: unknown section 'intial'; did you mean 'initial'?"},
      {"[initial]\nmean = [1, 2]", "r.toml:10: 'initial.mean' has 2 numbers, but the model has 40"},
      {"[truth]\nsize = 41", "the truth has 41 variables"},
      {"[truth]\ndt = 0.03", "r.toml:10: 'truth.dt' must divide"},
      {"[quick]\nrun.cyles = 3", "r.toml:10: unknown key 'run.cyles'"}};
  const Scratch folder;
  for (const auto& one : cases) {
    folder.write("r.toml", plain_recipe + one.first);
    CHECK_THAT(refusal(folder, {"run", "r.toml"}), mentions(one.second));
  }
  CHECK_FALSE(fs::exists(folder / "results"));
}

TEST_CASE("A bad setting is refused by its key, with the reason") {
  const Scratch folder;
  folder.write("r.toml", plain_recipe);
  folder.write("y.csv", "time,index,value\n0.05,0,1\n0.12,0,1\n");
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"observations.variance=0"}, "'observations.variance' must be a number above 0"},
      {{"observations.variance=-1"}, "'observations.variance' must be a number above 0"},
      {{"observations.indices=[0,1]", "observations.covariance=[[1,2],[2,1]]"},
       "is not positive definite"},
      {{"observations.indices=[0,1]", "observations.covariance=[[1,1],[1,1]]"},
       "is not positive definite"},
      {{"observations.indices=[0,1]", "observations.covariance=[[1,0.5],[0.4,1]]"},
       "is not symmetric"},
      {{"observations.indices=[40]"}, "'observations.indices' holds 40"},
      {{"observations.file=y.csv"}, "y.csv:3: the time 0.12 is no multiple of 'model.dt' = 0.05"},
      {{"observations.file=y.csv", "initial.time=1"}, "y.csv:2: the time 0.05 lies before"},
      {{"observations.file=none.csv"}, "cannot be found"},
      {{"run.burn_in=60"}, "'run.burn_in' is 60, which leaves none of the 60 cycles"},
      {{"cycles=5"}, "did you mean 'run.cycles'?"},
      {{"method.localization=3"}, "no method here has the key 'localization'"},
      {{"method.other.members=3"}, "no method has the label 'other'"},
      {{"format=2"}, "reads up to format 1"},
      {{"method.name=ekf", "model.size=100000"}, "n x n matrices"},
      {{"method.name=letkf", "method.localization=2", "model.name=lorenz63"}, "no geometry"},
      {{"method.name=eakf", "method.localization=2", "observations.indices=[0,1]",
        "observations.covariance=[[2,1],[1,2]]"},
       "needs uncorrelated observation errors"}};
  for (const auto& one : cases) {
    CHECK_THAT(refusal(folder, Words{"run", "r.toml"} + set(one.first)), mentions(one.second));
  }
}

TEST_CASE("Lists form a product, with a column for each swept key") {
  const Scratch folder;
  const auto rows = run_recipe(
      folder, std::string(plain_recipe) + "members = [5, 6, 7]\n[[method]]\nname = 'ekf'",
      set({"observations.every=[1,2]"}));
  std::string seen;
  for (const Row& row : rows) {
    seen += row.at("label") + row.at("observations.every") + row.at("members") + ' ';
  }
  CHECK(seen == "etkf15 etkf16 etkf17 etkf25 etkf26 etkf27 ekf1 ekf2 ");
  CHECK(number(rows.at(4), "model_runs") == 6);
}

TEST_CASE("Overrides apply in order, to the methods that have the key") {
  const Scratch folder;
  const std::string recipe = std::string(plain_recipe) +
                             "[[method]]\nname = 'etkf'\n[[method]]\nname = "
                             "'ekf'\n[quick]\nrun.cycles = 7\nmethod.members = 4";
  const auto rows = run_recipe(
      folder, recipe, Words{"--quick"} + set({"method.etkf-2.members=9", "observations.std=2"}));
  CHECK(number(rows.at(0), "cycles") == 7);
  CHECK(number(rows.at(0), "model_runs") == 4);
  CHECK(number(rows.at(1), "model_runs") == 9);
  CHECK(number(rows.at(2), "model_runs") == 41);
  CHECK(run_recipe(folder, recipe, {"--seed", "2"}) == run_recipe(folder, "seed = 2\n" + recipe));
  CHECK(run_recipe(folder, recipe, {"--seed", "2"}) != run_recipe(folder, recipe));
}

TEST_CASE("The resolved recipe gives the same bytes from another folder") {
  const Scratch folder;
  folder.write("r.csv", "2,1\n1,3\n");
  run_recipe(folder,
             std::string(plain_recipe) +
                 "label = \"=a, \\\"b\\\"\\\\ é\"\ninflation = [1, 1.1]\n[truth]\nforcing = 8.1",
             set({"observations.positions=[0.5,7]", "observations.covariance=r.csv", "seed=5"}));
  const Scratch elsewhere;
  succeed(elsewhere, {"run", folder / "out/recipe.toml", "--out", "."});
  for (const char* name : {"summary.csv", "runs.csv", "first_cycles.csv", "recipe.toml"}) {
    CHECK(bytes_of(elsewhere / name) == bytes_of(folder / "out" / name));
  }
  CHECK(rows_of(elsewhere / "summary.csv").at(0).at("label") == "'=a, \"b\"\\ é");
}

TEST_CASE("A dry run lists the cases and writes nothing") {
  const Scratch folder;
  CHECK_THAT(succeed(folder, {"lorenz96", "sweep", "--dry-run"}).out,
             mentions("12 cases, 96000 cycles"));
  CHECK(fs::is_empty(folder.path()));
}

TEST_CASE("Results replace earlier results, but never a user's file") {
  const Scratch folder;
  run_recipe(folder, plain_recipe, set({"output.cycles=true"}));
  CHECK(rows_of(folder / "out/cycles.csv").size() == 60);
  folder.write("out/states.csv", "mine");
  run_recipe(folder, plain_recipe);
  CHECK_FALSE(fs::exists(folder / "out/cycles.csv"));
  CHECK_THAT(
      refusal(folder, Words{"run", "test.toml", "--out", "out"} + set({"output.states=csv"})),
      mentions("was not written by dasim"));
  CHECK(bytes_of(folder / "out/states.csv") == "mine");
  CHECK(dasim(folder, {"run", "test.toml", "--out", "test.toml/below"}).status == 3);
}

}  // namespace
}  // namespace dasim::test
