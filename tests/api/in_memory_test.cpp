#include <fmt/format.h>

#include <fmt/ranges.h>
#include <cmath>

#include "dasim/ensemble.hpp"
#include "dasim/run.hpp"
#include "io/csv/table_file.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("An analysis in memory is the Kalman update, at a place between two variables") {
  // The mean of the two variables has the prior mean 2 and the variance 4.
  Ensemble ensemble{.members = {{-1, 1, 3}, {1, 3, 5}}};
  const AnalysisOutcome outcome = dasim::analyze(
      ensemble,
      {.method = "etkf", .observations = {{.value = 7, .variance = 1, .place = {0.5}}, {}}});
  CHECK(distance(arma::mean(ensemble.members, 1), arma::vec{5, 7}) < 1e-14);
  CHECK(distance(arma::var(ensemble.members, 0, 1), arma::vec{0.8, 0.8}) < 1e-14);
  CHECK(outcome.count(ObservationStatus::used) == 1);
  CHECK(outcome.count(ObservationStatus::missing) == 1);
  CHECK(outcome.innovations.at(0).values(0) == 5);
}

TEST_CASE("Cycles in memory give the very numbers of the commands") {
  Ensemble ensemble{.members = 8 + normal(12, 6, 1)};
  const Scratch folder;
  std::string members;
  for (arma::uword j = 0; j < 6; ++j) {
    members += fmt::format("{}\n", fmt::join(arma::vec(ensemble.members.col(j)), ","));
  }
  folder.write("0.csv", members);
  folder.write("y.csv", "position,value,variance\n11.5,7,0.5\n4,9,2\n");
  for (int cycle = 0; cycle < 2; ++cycle) {
    succeed(folder, {"forecast", "--ensemble", fmt::format("{}.csv", cycle), "--model", "lorenz96",
                     "--steps", "3", "--set", "forcing=9", "--out", "prior.csv"});
    succeed(folder, Words{"analyze", "--ensemble", "prior.csv", "--observations", "y.csv",
                          "--method", "letkf", "--out", fmt::format("{}.csv", cycle + 1)} +
                        set({"localization=2", "period=12"}));
    CHECK(forecast(ensemble, {"lorenz96", {{"forcing", {9.0}}}, 3}).duration == 3 * 0.05);
    dasim::analyze(ensemble, {.method = "letkf",
                              .settings = {{"localization", {2.0}}, {"period", {12.0}}},
                              .observations = {{.value = 7, .variance = 0.5, .place = {11.5}},
                                               {.value = 9, .variance = 2, .place = {4}}}});
  }
  CHECK(distance(load(folder / "2.csv").t(), ensemble.members) == 0);
}

TEST_CASE("A bad request in memory is refused, and leaves the members alone") {
  const arma::mat members = normal(4, 3, 1);
  Ensemble ensemble{members};
  AnalysisRequest request{.method = "etkf",
                          .observations = {{.value = 1, .variance = 1, .index = 2}}};
  std::string reason;
  SECTION("no ensemble method") {
    std::tie(request.method, reason) = std::pair("kf", "no ensemble");
  }
  SECTION("variance") {
    request.observations[0].variance = -1;
    reason = "number 0: needs a finite variance";
  }
  SECTION("index") {
    request.observations[0].index = 4;
    reason = "from 0 to 3";
  }
  SECTION("grids") {
    ensemble.grids = {Grid::line("h", 3)};
    reason = "the grids have 3 variables";
  }
  SECTION("axis") {
    ensemble.grids = {Grid::line("h", 3)};
    ensemble.grids[0].shape = {4};
    reason = "lacks one value for each point";
  }
  SECTION("predictions") {
    request.predicted = normal(3, 1, 2);
    reason = "a row for each observation";
  }
  SECTION("key") {
    request.settings = {{"inflaton", {1.1}}};
    reason = "did you mean 'inflation'";
  }
  CHECK_THROWS_WITH(dasim::analyze(ensemble, request), mentions(reason));
  CHECK_THROWS_AS(forecast(ensemble, {"lorenz96", {{"dt", {50.0}}}, 50}), std::runtime_error);
  CHECK(distance(ensemble.members, members) == 0);
}

TEST_CASE("run_recipe returns the tables that it writes") {
  const Scratch folder;
  const RunOutcome outcome = dasim::run_recipe({folder.write("r.toml", R"(
    model = {name = "lorenz96", size = 8, forcing = [8.0, 9.5]}
    observations.variance = 1
    run.cycles = 30
    output = {cycles = true, figures = []}
    method = [{name = "etkf", label = "12"}, {name = "enkf"}])"),
                                                folder / "out"});
  CHECK(!outcome.tables.contains("cycles"));
  CHECK(outcome.tables.at("summary").number(1, "model.forcing") == 9.5);
  for (const char* name : {"summary", "runs", "differences", "first_cycles", "timing"}) {
    const std::vector<Row> written = rows_of(folder / "out" / (name + std::string(".csv")));
    const ResultTable& table = outcome.tables.at(name);
    REQUIRE(table.size() == written.size());
    for (std::size_t row = 0; row < table.size(); ++row) {
      for (const auto& [column, cell] : written[row]) CHECK(table.text(row, column) == cell);
    }
  }
}

TEST_CASE("The whole library links into a shared one") {
  const Scratch folder;
  const fs::path library = fs::path(DASIM_PROGRAM).parent_path() / "lib/libdasim.a";
  const Outcome linked =
      run_program(folder, {"c++", "-shared", "-o", "whole.so", "-Wl,--whole-archive", library,
                           "-Wl,--no-whole-archive"});
  INFO(linked.err);
  CHECK(linked.status == 0);
}

}  // namespace
}  // namespace dasim::test
