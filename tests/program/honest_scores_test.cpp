#include <fmt/format.h>

#include <sstream>

#include "support/catch.hpp"
#include "support/library.hpp"
#include "support/netcdf.hpp"

namespace dasim::test {
namespace {

std::size_t widest_line(const std::string& text) {
  std::size_t widest = 0;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::erase_if(line, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; });
    widest = std::max(widest, line.size());
  }
  return widest;
}

const char* const three_filters = R"(
  model = {name = "lorenz96", size = 20}
  observations.variance = 1
  run = {cycles = 300, burn_in = 100, detect_lost_track = false}
  output.states = "csv"
  method = [{name = "etkf", label = "a good filter with a long name", inflation = 1.04},
            {name = "etkf", label = "too small", members = 3}, {name = "3dvar"}])";

TEST_CASE("Skill sets the error against the truth's variation, and its lack is said everywhere") {
  const Scratch folder;
  folder.write("r.toml", three_filters);
  const std::string printed = succeed(folder, {"run", "r.toml", "--out", "out"}).out;
  const std::vector<Row> states = rows_of(folder / "out/states.csv");
  arma::mat truth(20, 200);
  for (arma::uword i = 0; i < truth.n_elem; ++i) truth(i) = number(states[2000 + i], "truth");
  const double deviation = std::sqrt(arma::mean(arma::vec(arma::var(truth, 1, 1))));
  const std::vector<Row> summary = rows_of(folder / "out/summary.csv");
  for (const Row& row : summary) {
    CHECK_THAT(number(row, "skill"),
               WithinAbs(1 - (number(row, "rmse_analysis") / deviation), 1e-12));
    CHECK(row.at("status") == "ok");
  }
  REQUIRE(number(summary[1], "skill") < 0);
  CHECK_THAT(printed, mentions("no skill"));
  CHECK_THAT(bytes_of(folder / "out/index.html"), mentions(">no skill<"));
  CHECK_THAT(bytes_of(folder / "out/figures/scores.gp"), mentions("title \"no skill\""));
}

TEST_CASE("The terminal gets the answer first, within its width") {
  const Scratch folder;
  folder.write("r.toml", three_filters);
  const Words command =
      Words{"run", "r.toml"} + set({"output.figures=[]", "output.scores=['crps']"});
  const std::string usual = succeed(folder, command, {"COLUMNS="}).out;
  CHECK(usual.starts_with("r\n\na good filter with a long name has the least analysis error"));
  CHECK_THAT(usual, mentions("clearly ahead of"));
  CHECK(widest_line(usual) <= 100);
  CHECK(widest_line(succeed(folder, command, {"COLUMNS=60"}).out) <= 60);
}

TEST_CASE("A figure marks a mean over the surviving truths") {
  const Scratch folder;
  folder.write("r.toml", three_filters);
  succeed(folder, {"run", "r.toml", "--out", "out"});
  const auto script = [&] { return bytes_of(folder / "out/figures/scores.gp"); };
  CHECK_THAT(script(), !mentions("without diverged runs"));
  std::string summary = bytes_of(folder / "out/summary.csv");
  folder.write("out/summary.csv", summary.replace(summary.find(",ok,"), 4, ",diverged,"));
  succeed(folder, {"report", "out"});
  CHECK_THAT(script(), mentions("title \"without diverged runs\""));
}

TEST_CASE("Innovations are scored by field and by observed type") {
  const Scratch folder;
  const std::vector<Row> summary = run_recipe(folder, R"(
    model = {name = "boussinesq", nx = 16, nz = 9, spin_up = 500}
    initial.variance = 1e-12
    observations = {fields = ["vorticity", "wind"], x = [3200], z = [500], covariance = [1e-6, 1]}
    run.cycles = 400
    method = [{name = "etkf", members = 5}])");
  // The observation errors dominate, and the mean size of a normal number is sqrt(2 / pi).
  CHECK_THAT(number(summary.at(0), "innovation_rms"), WithinRel(0.798e-3, 0.12));
  CHECK(summary.at(1).at("innovation_rms").empty());
  const std::vector<Row> types = rows_of(folder / "out/innovations.csv");
  REQUIRE(types.size() == 2);
  CHECK(types[0].at("innovation_rms") == summary[0].at("innovation_rms"));
  CHECK(types[1].at("type") == "wind");
  CHECK_THAT(number(types[1], "innovation_rms"), WithinRel(0.798, 0.12));

  make_netcdf(folder, "in.nc",
              R"(dimensions: member = 3; x = 2; variables: double p(member, x), q(member, x);
    data: p = 99900, 99900, 100000, 100000, 100100, 100100; q = 0.007, 0.007, 0.008, 0.008, 0.009, 0.009;)");
  folder.write("y.csv", "variable,index,value,std\np,0,100100,100\nq,0,0.006,0.001\n");
  CHECK_THAT(succeed(folder, {"analyze", "--ensemble", "in.nc", "--observations", "y.csv",
                              "--method", "etkf", "--out", "out.nc"})
                 .out,
             mentions("RMS 100; 0.5 times the expected variance, in p") &&
                 mentions("RMS 0.002; 2 times the expected variance, in q"));
}

TEST_CASE("An exact sigma-point filter has a flat histogram") {
  const Scratch folder;
  run_recipe(folder, R"(
    model = {name = "linear", matrix = [[0.5, 0.2], [0, 0.5]], noise_variance = 1}
    observations.variance = 1
    run.cycles = 10000
    output.scores = ["rank_histogram"]
    method = [{name = "spkf"}])");
  const std::vector<Row> bins = rows_of(folder / "out/ranks.csv");
  REQUIRE(bins.size() == 20);
  for (const Row& bin : bins) CHECK_THAT(number(bin, "frequency"), WithinAbs(0.05, 0.006));
}

TEST_CASE("A key without effect brings a warning with its line, and the resolved recipe none") {
  const Scratch folder;
  folder.write("r.toml", R"(model = {name = "lorenz96", size = 10}
    observations.variance = 1
    run.cycles = 20
    output = {figures = [], trace_every = 1}
    tuning = {grid = 2, refinements = 0, spread_tolerance = 0.1}
    method = [{name = "etkf", lag = 10, inflation_stage = "prior"},
              {name = "eaqf", order = 1, damping = 0.5, gate = 1, inflation = {tune = [1, 1.1]}, inflation_stage = "prior"},
              {name = "enqf", order = [1, 2], gate = 1},
              {name = "pf", resample_below = 0, regularization = 2},
              {name = "4dvar", climate_samples = 50, noise_variance = 1},
              {name = "3dvar", climate_every = 3}])");
  const std::string log = succeed(folder, {"run", "r.toml", "--out", "out"}).err;
  const Words idle = {
      "4: 'output.trace_every",     "5: 'tuning.spread_tolerance", "6: 'method.lag",
      "6: 'method.inflation_stage", "7: 'method.damping",          "7: 'method.gate",
      "9: 'method.regularization",  "10: 'method.climate_samples", "10: 'method.noise_variance",
      "11: 'method.climate_every"};
  for (const std::string& key : idle) {
    CHECK_THAT(log, mentions("r.toml:" + key + "' has no effect"));
  }
  CHECK_THAT(log, !mentions("7: 'method.inflation_stage") && !mentions("r.toml:8"));
  CHECK_THAT(succeed(folder, {"run", "out/recipe.toml", "--out", "again"}).err,
             !mentions("warning") && !mentions("tuning first"));
  CHECK(bytes_of(folder / "again/summary.csv") == bytes_of(folder / "out/summary.csv"));

  folder.write("members.csv", "-1\n0\n1\n");
  folder.write("y.csv", "index,value,variance\n0,2,1\n");
  CHECK_THAT(succeed(folder, Words{"analyze", "--ensemble", "members.csv", "--observations",
                                   "y.csv", "--method", "etkf", "--out", "a.csv"} +
                                 set({"smoother=true", "lag=3"}))
                 .err,
             mentions("'smoother' has no effect") && mentions("'lag' has no effect"));
}

TEST_CASE("Innovations against a window's background are not ranked beside a filter's") {
  const Scratch folder;
  CHECK_THAT(succeed(folder, Words{"4dvar", "nile"} + set({"output.figures=[]"})).out,
             mentions("not ranked") && !mentions("clearly ahead"));
}

}  // namespace
}  // namespace dasim::test
