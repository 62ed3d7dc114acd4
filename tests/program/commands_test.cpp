#include "core/registry.hpp"
#include "models/registry.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Every model and method is listed and described") {
  const Scratch folder;
  const std::string list = succeed(folder, {"list"}).out;
  for (const std::string& name : names_of(models()) + names_of(methods())) {
    CHECK_THAT(list, mentions("  " + name + " "));
    CHECK_THAT(succeed(folder, {"describe", name}).out, mentions("default"));
  }
  CHECK_THAT(list, mentions("benchmark"));
  CHECK_THAT(refusal(folder, {"describe", "lektf"}), mentions("did you mean"));
}

TEST_CASE("The starter recipe of every pair runs, or is refused with a reason") {
  const std::string model = GENERATE(from_range(builtin_models()));
  const std::string method = GENERATE(from_range(names_of(methods())));
  INFO(method << " on " << model);
  // The larger models take long to spin up, so they meet one method of each family.
  const Words large = {"lorenz05", "lorenz96-two-scale", "qg", "held-suarez"};
  const Words families = {"ekf", "etkf", "letkf", "lutkf",        "agr2",
                          "rhf", "netf", "4dvar", "hybrid-3dvar", "es-mda"};
  if (std::ranges::count(large, model) > 0 && std::ranges::count(families, method) == 0) return;
  const Scratch folder;
  succeed(folder, {"new", "r.toml", "--model", model, "--method", method});
  if (method == "kf" && model != "linear") {
    CHECK_THAT(refusal(folder, {"run", "r.toml"}), mentions("use ekf"));
    return;
  }
  const MethodTraits& traits = method_named(method).traits;
  if (!make_starter_model(model)->has_tangent() && (traits.needs_tangent || traits.needs_adjoint)) {
    CHECK_THAT(refusal(folder, {"run", "r.toml"}), mentions("tangent"));
    return;
  }
  if (model == "held-suarez" && method == "lutkf") {
    CHECK_THAT(refusal(folder, {"run", "r.toml"}),
               mentions("equally many variables at every point"));
    return;
  }
  // Only on the default model are the starter's settings meant to keep track for long.
  const Words brief = set({"run.cycles=4", "run.burn_in=0"}) +
                      (std::ranges::count(methods_with("climate_samples"), method) > 0
                           ? set({"method.climate_samples=50"})
                           : Words{});
  succeed(folder, Words{"run", "r.toml", "--quick"} + set({"output.figures=[]"}) +
                      (model == "lorenz96" ? Words{} : brief));
  const Row summary = rows_of(folder / "results/r/summary.csv").at(0);
  if (method == "gamma" && model != "lotka-volterra" && summary.at("status") != "ok") {
    CHECK_THAT(summary.at("diverged_cause"), mentions("above 0"));
    return;
  }
  CHECK(summary.at("status") == "ok");
}

TEST_CASE("Bad usage exits with status 2, and help with 0") {
  const Scratch folder;
  folder.write("taken.toml", "mine");
  CHECK_THAT(refusal(folder, {}), mentions("dasim [OPTIONS]"));
  CHECK_THAT(refusal(folder, {"lorenz69"}), mentions("did you mean 'lorenz96'?"));
  CHECK_THAT(refusal(folder, {"lorenz96", "benchmrk"}), mentions("did you mean 'benchmark'?"));
  CHECK_THAT(refusal(folder, {"lorenz96", "--threads", "0"}), mentions("from 1 up"));
  CHECK_THAT(refusal(folder, {"run", "absent.toml"}), mentions("absent.toml: cannot be read"));
  CHECK_THAT(refusal(folder, {"new", "taken.toml"}), mentions("exists already"));
  for (const char* command : {"lorenz96", "run", "check", "report", "list", "describe", "new",
                              "analyze", "forecast", "verify-model", "inspect"}) {
    CHECK_THAT(succeed(folder, {command, "--help"}).out,
               mentions(fmt::format("dasim {} [OPTIONS]", command)));
  }
}

TEST_CASE("Tables go to standard output, and --quiet leaves standard error empty") {
  const Scratch folder;
  const Outcome outcome = succeed(folder, {"lorenz96", "benchmark", "--quick", "--quiet"});
  CHECK_THAT(outcome.out, mentions("analysis RMSE"));
  CHECK(outcome.err.empty());
}

TEST_CASE("The reference page of options is current") {
  const Scratch folder;
  INFO("run `make docs`");
  CHECK((succeed(folder, {"describe", "--all"}).out ==
         bytes_of(fs::path(DASIM_ROOT) / "docs/options.md")));
}

}  // namespace
}  // namespace dasim::test
