#include "core/registry.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// Rows of hard inputs that concern every method. The others stand with their subjects.
bool has_key(const std::string& method, const std::string& key) {
  return std::ranges::count(methods_with(key), method) > 0;
}

std::string one_method(const std::string& name) { return "\n[[method]]\nname = '" + name + "'\n"; }

TEST_CASE("Every method turns N(0, 1) and y = 5 with std 2 into mean 1 and variance 0.8") {
  const std::string method = GENERATE(from_range(general_methods()));
  // Three know only the climate, and one estimates its own prior variance.
  if (method == "climatology" || method == "oi" || method == "enoi" || method == "enkf-n") return;
  INFO(method);
  const Words sampling = {"enkf", "enqf", "eaqf", "qef", "pf", "rhf", "netf", "lknetf"};
  const bool samples = std::ranges::count(sampling, method) > 0;
  const Scratch folder;
  folder.write("y.csv", "time,index,value,std\n0,0,5,2\n0,0,nan,2\n0,0,NA,2\n0,0,,2\n");
  const auto summary = run_recipe(
      folder,
      R"(
    model = {name = "linear", matrix = [[1.0]]}
    initial = {mean = 0, variance = 1}
    observations.file = "y.csv"
    output.states = "csv")" +
          one_method(method),
      (has_key(method, "members")
           ? set({"method.sampling=exact", samples ? "method.members=20000" : "method.members=5"})
           : Words{}) +
          (has_key(method, "flavour") ? set({"method.flavour=sqrt"}) : Words{}) +
          (has_key(method, "background") ? set({"method.background=identity"}) : Words{}));
  CHECK(summary.at(0).at("observations_missing") == "3");
  const Row state = rows_of(folder / "out/states.csv").at(0);
  CHECK_THAT(number(state, "analysis_mean"), WithinAbs(1, samples ? 0.05 : 1e-8));
  if (has_key(method, "background")) return;
  // The DEnKF shrinks the deviations by half the gain, 1 - 0.1.
  CHECK_THAT(number(state, "analysis_variance"),
             WithinAbs(method == "denkf" ? 0.81 : 0.8, samples ? 0.05 : 1e-8));
}

TEST_CASE("Every method refuses a slip, and a localization that it cannot apply") {
  const std::string method = GENERATE(from_range(names_of(methods())));
  INFO(method);
  const Scratch folder;
  const std::string start =
      "model = {name = 'linear', matrix = [[1.0]]}\nobservations.variance = 1" + one_method(method);
  folder.write("r.toml", start + "inflaton = 1.1");
  CHECK_THAT(refusal(folder, {"run", "r.toml"}),
             mentions("r.toml:5: unknown key 'method.inflaton'"));
  folder.write("r.toml", start + "localization = 2");
  CHECK_THAT(refusal(folder, {"run", "r.toml"}),
             mentions("r.toml:5: ") && mentions("'method.localization'"));
}

TEST_CASE("With every method, an inflation of 1 gives the same bytes as none") {
  const std::string method = GENERATE(from_range(methods_with("inflation")));
  INFO(method);
  const Scratch folder;
  const std::string recipe =
      "model = {name = 'linear', matrix = [[0.9, 0.3], [0, 0.7]], noise_variance = "
      "0.3}\nobservations.variance = 3\nrun.cycles = 20" +
      one_method(method);
  CHECK(run_recipe(folder, recipe, set({"method.inflation=1"})) == run_recipe(folder, recipe));
}

TEST_CASE("Every method reports a model that overflows as diverged, and the other case finishes") {
  const std::string method = GENERATE(from_range(general_methods()));
  INFO(method);
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    model = {name = "linear", matrix = [[[1e200]], [[0.5]]], noise_variance = 1}
    truth.matrix = [[0.5]]
    initial = {mean = 1, variance = 1}
    observations = {every = 3, variance = 1}
    run.cycles = 4)" + one_method(method));
  CHECK(rows.at(0).at("status") == "diverged");
  CHECK(number(rows[0], "diverged_cycle") <= 1);
  CHECK(rows[0].at("rmse_analysis").empty());
  CHECK(rows.at(1).at("status") == "ok");
}

}  // namespace
}  // namespace dasim::test
